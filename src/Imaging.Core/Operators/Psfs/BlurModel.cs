namespace Imaging;

/// <summary>A blur that is not one convolution, as a <see cref="Psf"/> gives it for pictures of one space.</summary>
internal class BlurModel
{
    /// <param name="blur">
    /// From the frame that is solved for to the picture. With <see cref="Boundary.Valid"/> that frame may be any that holds the
    /// picture's; with another boundary it is the picture's own.
    /// </param>
    /// <param name="margins">The samples of that frame that come before the picture's, on each axis.</param>
    public BlurModel(LinearOperator blur, long[] margins)
    {
        (Blur, Margins) = (blur, margins);
        if (blur.Domain.Length == blur.Range.Length)
            return;
        long[] after = [.. margins.Select((before, axis) => blur.Domain.Shape[axis] - blur.Range.Shape[axis] - before)];
        Growth = new(blur.Range, margins, after, Boundary.Reflect);
        Window = new(blur.Domain, margins, blur.Range.Shape);
    }

    public LinearOperator Blur { get; }

    public long[] Margins { get; }

    /// <summary>Mirrors a picture into the frame; null if that is the picture's own.</summary>
    public Pad? Growth { get; }

    /// <summary>Takes the picture's part of the frame; null if that is all of it.</summary>
    public Crop? Window { get; }

    /// <summary>For a tile, adds to Aᴴ1 the light of each sample that the rest of the picture sees.</summary>
    public virtual void AddSeenElsewhere(NdArray sensitivity)
    {
    }

    /// <summary>The blur, for a solver that is short of memory and lends a spare array of the frame to work in.</summary>
    public virtual NdArray Apply(NdArray x, NdArray result, NdArray spare, Workspace workspace) =>
        Blur.Apply(x, result, workspace);
}
