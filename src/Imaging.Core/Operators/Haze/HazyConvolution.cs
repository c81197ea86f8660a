namespace Imaging;

/// <summary>
/// The valid part of a convolution with a <see cref="SplitKernel"/>: A = crop·core + Uᴴ·haze·R. R takes the frame to a coarse
/// grid, and U the picture. Unlike a plain convolution's, its frame hardly grows with the kernel; see <see cref="HazeAxis"/>.
/// </summary>
internal sealed class HazyConvolution : LinearOperator
{
    private readonly Crop window;
    private readonly SpectralConvolution core;
    private readonly SpectralConvolution haze;
    private readonly SeparableMatrix fromFrame;
    private readonly SeparableMatrix fromPicture;

    /// <param name="picture">The range.</param>
    /// <param name="kernel">The blur.</param>
    public HazyConvolution(Space picture, SplitKernel kernel)
        : base(kernel.Layout.FrameOf(picture), picture)
    {
        Kernel = kernel;
        Axes = kernel.Layout.AxesOf(picture);
        Margins = [.. picture.Shape.Select((_, a) => Array.Find(Axes, axis => axis.Index == a)?.Margin ?? 0)];
        window = new Crop(Domain, Margins, picture.Shape);
        fromFrame = new(Domain, Axes.Select(axis => axis.FromFrame()));
        fromPicture = new(picture, Axes.Select(axis => axis.FromPicture()));
        core = Periodic(Domain, kernel.Core);
        haze = Periodic(fromFrame.Range, kernel.Haze);
    }

    public SplitKernel Kernel { get; }

    public bool IsNonNegative => Kernel.Core.Min() >= 0 && Kernel.Haze.Min() >= 0;

    public HazeAxis[] Axes { get; }

    /// <summary>The samples of the domain that come before the picture's, on each axis.</summary>
    public long[] Margins { get; }

    /// <summary>Writes Ax, and works in an array of the domain that the caller can spare.</summary>
    public NdArray Apply(NdArray x, NdArray result, NdArray spare, Workspace workspace)
    {
        window.Apply(core.Filter(x, spare, workspace, adjoint: false), result, workspace);
        AddHaze(fromFrame, x, fromPicture, result, workspace, adjoint: false);
        return result;
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Domain, out NdArray spare);
        Apply(x, result, spare, workspace);
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        core.Filter(window.Adjoint(y, result, workspace), result, workspace, adjoint: true);
        AddHaze(fromPicture, y, fromFrame, result, workspace, adjoint: true);
    }

    /// <summary>The filter is made at once, since its transient arrays then come before those of a solver.</summary>
    private static SpectralConvolution Periodic(Space frame, NdArray kernel)
    {
        using NdArray values = kernel.To(frame.Type.Real);
        var convolution = new SpectralConvolution(frame, ConvolutionKernel.For(frame, values, Boundary.Periodic), Basis.Fourier);
        convolution.Prepare();
        return convolution;
    }

    private void AddHaze(SeparableMatrix down, NdArray x, SeparableMatrix up, NdArray sum, Workspace workspace, bool adjoint)
    {
        using var lease = workspace.Rent(haze.Domain, out NdArray coarse);
        up.AddAdjoint(haze.Filter(down.Apply(x, coarse, workspace), coarse, workspace, adjoint), sum, workspace);
    }
}
