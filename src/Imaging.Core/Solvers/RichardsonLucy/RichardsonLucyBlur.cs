namespace Imaging;

/// <summary>
/// The factors of a <see cref="Convolution"/>, run through as few arrays as they allow. A product of operators would hold one
/// for each factor, and memory is what limits the size of a stack.
/// </summary>
internal sealed class RichardsonLucyBlur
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
    public RichardsonLucyBlur(NdArray values, Boundary boundary, NdArray shown, SolverState state)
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

    public Space Domain { get; }

    /// <summary>Whether <see cref="Sensitivity"/> is known to be 1 everywhere.</summary>
    public bool KeepsLight { get; }

    /// <summary>Takes the picture's frame from the domain, if that is larger.</summary>
    public Crop? Window { get; }

    /// <summary>The samples of the domain that come before the picture's frame, on each axis.</summary>
    public long[] Margins { get; }

    /// <summary>Ax, in scratch.</summary>
    public NdArray Apply(NdArray x)
    {
        x = pad?.Apply(x, first, workspace) ?? x;
        for (int i = middle.Length - 1; i >= 0; i--)
            x = Through(middle[i], x, adjoint: false);
        return crop?.Apply(x, picture!, workspace) ?? x;
    }

    /// <summary>Aᴴy, in scratch. The argument may be the result of <see cref="Apply"/>.</summary>
    public NdArray Adjoint(NdArray y)
    {
        y = crop?.Adjoint(y, first, workspace) ?? y;
        foreach (LinearOperator factor in middle)
            y = Through(factor, y, adjoint: true);
        return pad?.Adjoint(y, picture!, workspace) ?? y;
    }

    /// <summary>Aᴴ1, in scratch: the share of each sample's light that the picture sees.</summary>
    public NdArray Sensitivity()
    {
        NdArray ones = picture ?? first;
        ones.Fill(1);
        return Adjoint(ones);
    }

    private NdArray Through(LinearOperator factor, NdArray x, bool adjoint) =>
        factor is SpectralConvolution spectral ? spectral.Filter(x, first, workspace, adjoint)
        : adjoint ? factor.Adjoint(x, x == first ? second! : first, workspace)
        : factor.Apply(x, x == first ? second! : first, workspace);
}
