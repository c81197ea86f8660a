namespace Imaging;

/// <summary>
/// The factors of a <see cref="Convolution"/>, run through as few arrays as they allow. A product of operators would hold one
/// for each factor, and memory is what limits the size of a stack.
/// </summary>
internal sealed class ConvolvedBlur : RichardsonLucyBlur
{
    private readonly Pad? pad;
    private readonly Crop? crop;
    private readonly LinearOperator[] middle;
    private readonly NdArray first;
    private readonly NdArray? second;
    private readonly NdArray? picture;
    private readonly Workspace workspace;

    /// <param name="values">The kernel.</param>
    /// <param name="boundary">With <see cref="Boundary.Valid"/>, the domain is the picture's frame grown by the kernel.</param>
    /// <param name="shown">An array of the picture's space. Where the domain is larger, it serves as scratch.</param>
    /// <param name="state">Holds the other scratch.</param>
    public ConvolvedBlur(NdArray values, Boundary boundary, NdArray shown, SolverState state)
    {
        Space space = shown.Space;
        var kernel = ConvolutionKernel.For(space, values, boundary);
        Space scene = boundary != Boundary.Valid ? space : new(
            space.Axes.Select((axis, a) => axis with { Length = axis.Length + kernel.Reach(a).Before + kernel.Reach(a).After }),
            space.Type,
            space.Device);
        var routes = new ConvolutionRoutes(scene, space, kernel, boundary);
        LinearOperator[] chain = routes.Chain(routes.Cheapest());
        (crop, middle, workspace) = (chain[0] as Crop, [.. chain.Where(factor => factor is not (Crop or Pad))], state.Workspace);

        // The scene takes in the samples that pad it to a fast length. No light from them reaches the picture.
        pad = boundary == Boundary.Valid ? null : chain[^1] as Pad;
        Window = boundary == Boundary.Valid ? crop : null;
        (Domain, KeepsLight) = (Window?.Domain ?? space, routes.IsDiagonal);

        // Before the solver's own arrays exist, this adds nothing to the peak of memory.
        (middle[0] as SpectralConvolution)?.Prepare();
        first = Scratch("frame", middle[0].Domain);
        second = middle is [SpectralConvolution] ? null : Scratch("other frame", first.Space);
        picture = Window is not null ? shown : crop is not null ? Scratch("picture", space) : null;
        Margins = [.. space.Shape.Select((_, a) => Window is null ? 0 : kernel.Reach(a).Before)];

        NdArray Scratch(string name, Space of) => state.Uninitialized(name, of);
    }

    public override Space Domain { get; }

    public override bool KeepsLight { get; }

    public override Crop? Window { get; }

    public override long[] Margins { get; }

    protected override NdArray Picture => picture ?? first;

    public override NdArray Apply(NdArray x)
    {
        x = pad?.Apply(x, first, workspace) ?? x;
        for (int i = middle.Length - 1; i >= 0; i--)
            x = Through(middle[i], x, adjoint: false);
        return crop?.Apply(x, picture!, workspace) ?? x;
    }

    public override NdArray Adjoint(NdArray y)
    {
        y = crop?.Adjoint(y, first, workspace) ?? y;
        foreach (LinearOperator factor in middle)
            y = Through(factor, y, adjoint: true);
        return pad?.Adjoint(y, picture!, workspace) ?? y;
    }

    private NdArray Through(LinearOperator factor, NdArray x, bool adjoint) =>
        factor is SpectralConvolution spectral ? spectral.Filter(x, first, workspace, adjoint)
        : adjoint ? factor.Adjoint(x, x == first ? second! : first, workspace)
        : factor.Apply(x, x == first ? second! : first, workspace);
}
