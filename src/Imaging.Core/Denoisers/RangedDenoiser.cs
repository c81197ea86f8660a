using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A denoiser between an affine map to the range that it expects and the map back. Both parts of a complex value are mapped.
/// </summary>
internal sealed class RangedDenoiser(Denoiser inner, (double Lower, double Upper) expected, (double Lower, double Upper)? data)
    : Denoiser
{
    private readonly (double Lower, double Width) target = Checked(expected, "The denoiser's range");
    private readonly (double Lower, double Width)? source = data is { } range ? Checked(range, "The data's range") : null;

    public override Space? Space => inner.Space;

    public override int Reach => inner.Reach;

    public override int Rank => inner.Rank;

    public override string? Identity => inner.Identity is { } own
        ? Invariant($"{own} in {expected.Lower}:{expected.Upper} from {data?.Lower}:{data?.Upper}")
        : null;

    public override long FixedBytes => inner.FixedBytes;

    internal override bool MeasuresRange => source is null;

    internal override Denoiser Core => inner.Core;

    public override long BytesFor(Space noisy) => noisy.Bytes + inner.BytesFor(noisy);

    public override string ToString() => inner.ToString();

    internal override Denoiser Within(double least, double greatest) =>
        MeasuresRange && least < greatest ? new RangedDenoiser(inner, expected, (least, greatest)) : this;

    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        (double lower, double width) = source ?? Measure(noisy, sigma);
        using var lease = workspace.Rent(noisy.Space, out NdArray mapped);
        Launch.Map<Remap>([mapped, noisy], lower, width, target.Lower, target.Width);
        inner.Denoise(mapped, sigma / width * target.Width, result, workspace);
        Launch.Map<Remap>([result, result], target.Lower, target.Width, lower, width);
    }

    // A flat picture has no width of its own.
    private static (double Lower, double Width) Measure(NdArray x, double sigma)
    {
        double lower = -Launch.Reduce<ReductionKernels.Extreme>([x], -1).Largest;
        double upper = Launch.Reduce<ReductionKernels.Extreme>([x], 1).Largest;
        return (lower, upper > lower ? upper - lower : Math.Max(Math.Abs(lower), sigma));
    }

    private static (double Lower, double Width) Checked((double Lower, double Upper) range, string what) =>
        range.Lower < range.Upper && double.IsFinite(range.Upper - range.Lower)
            ? (range.Lower, range.Upper - range.Lower)
            : throw new ArgumentException(Invariant($"{what} must be finite and rise, unlike {range.Lower} to {range.Upper}."));

    /// <summary>result = p₂ + p₃·(x − p₀)/p₁.</summary>
    internal readonly struct Remap : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.MultiplyAdd((at.Load(1) - at.Parameter(0)) / at.Parameter(1), at.Parameter(3), at.Parameter(2)));
    }
}
