namespace Imaging;

/// <summary>One channel's PSF, which is given at some places and interpolated between them.</summary>
internal abstract class VaryingPsf : Psf
{
    public override bool Varies => true;

    internal override NdArray Lay(Space space) => new PsfField(this, space).Lay(space);

    internal abstract override long[] ShapeIn(Space space);

    internal abstract override PsfNodes NodesIn(Space picture, long[] whole);
}
