namespace Imaging;

/// <summary>
/// The minimiser of ½‖Ax − y‖² + ½λ‖∇x‖² on a smoothly padded, periodic frame: the filter Aᴴ / (AᴴA + λDᴴD).
/// </summary>
internal sealed class WienerFrames : FrameMethod
{
    // On photographs, narrower margins lost up to 2 dB, and wider ones gained at most 0.2 dB.
    private const long LeastMargin = 32;
    private const long MarginInKernels = 2;

    private readonly Workspace workspace = new();
    private readonly SmoothMargin right;
    private readonly SmoothMargin below;
    private readonly RowSpectra rows;
    private readonly SpectralTransform alongColumns;
    private readonly NdArray factors;

    // The rows' spectra, seen as real numbers.
    private readonly NdArray scalars;

    public WienerFrames(Space space, NdArray kernel, double lambda)
    {
        var padded = new Space(space.Axes.Zip(kernel.Shape, Padded), space.Type, space.Device);
        var transform = SpectralTransform.Along(padded, Basis.Fourier, null);
        var periodic = ConvolutionKernel.For(padded, kernel, Boundary.Periodic);
        NdArray blur = transform.Arrange(periodic.Spectrum(padded, Basis.Fourier));
        var differences = new FiniteDifference(padded, Boundary.Periodic);
        NdArray roughness = transform.Arrange(differences.Structure.GramDiagonal!.Spectrum());
        NdArray gram = blur.Like().SetProduct(blur, blur, conjugate: true);
        factors = blur.Conjugate().SafeDivide(gram.SetCombination(1, gram, lambda, roughness));
        if (!factors.IsFinite())
            throw new ArgumentException(Invariant($"A lambda of {lambda} is beyond the range of {space.Type.Name}."));

        // The margin below is linear in the rows, so it can be made of their spectra, and needs no transforms along rows.
        rows = new(new Space(padded.Axes.SetItem(0, space.Axes[0]), space.Type, space.Device), transform.SpectrumSpace);
        alongColumns = SpectralTransform.Along(transform.SpectrumSpace, Basis.Fourier, [0]);
        scalars = rows.Spectra.View(space.Reshaped([padded.Shape[0], transform.SpectrumSpace.Scalars / padded.Shape[0]]), 0);
        right = new(Input.Space, 1, space.Shape[1]);
        below = new(scalars.Space, 0, space.Shape[0]);
    }

    public override NdArray Input => rows.Samples;

    public override NdArray Output => Input;

    public override void Run(bool warm)
    {
        right.Fill(Input, workspace);
        rows.Forward(workspace);
        below.Fill(scalars, workspace);
        alongColumns.Filter(rows.Spectra, factors, rows.Spectra, workspace);
        rows.Inverse(workspace);
    }

    public override void Dispose()
    {
        right.Dispose();
        below.Dispose();
        workspace.Dispose();
        factors.Dispose();
        rows.Dispose();
    }

    private static Axis Padded(Axis axis, long kernelLength)
    {
        if (axis.Role != AxisRole.Space)
            return axis;
        long margin = Math.Max(LeastMargin, MarginInKernels * kernelLength);
        return axis with { Length = SpectralTransform.GoodLength(axis.Length + margin) };
    }
}
