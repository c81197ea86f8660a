namespace Imaging;

/// <summary>
/// A light sheet's PSFs. The changes are those of the detection's <see cref="OpticalFamily"/>, and then the logarithm of the
/// factor on the sheet's thickness, which only a frame with depth shows.
/// </summary>
internal sealed class LightSheetFamily : PsfFamily
{
    /// <summary>In standard deviations of the described sheet. It leaves room for one that is half as thick again.</summary>
    private const double LitReach = 4.5;

    private readonly LightSheetPsf described;
    private readonly PsfFamily detection;

    /// <summary>Null for one plane.</summary>
    private readonly (SheetSlabs Slabs, PsfFamily Detection, double Step)? thin;

    /// <param name="described">The description.</param>
    /// <param name="frame">Where they are sampled.</param>
    /// <param name="spacing">That of the frame's last three axes; null if the description blurs only two.</param>
    public LightSheetFamily(LightSheetPsf described, Space frame, double[]? spacing)
        : base(frame)
    {
        this.described = described;
        detection = described.Detection.FamilyOn(frame);
        if (spacing is null || !HasDepth)
            return;
        var slabs = new SheetSlabs(frame.Shape[^3], spacing[0], described.Deviation, LitReach * described.Deviation);
        long[] size = [slabs.Count, frame.Shape[^2], frame.Shape[^1]];
        Psf finer = described.Detection.Sampled(size, [slabs.Spacing, spacing[1], spacing[2]])!;
        thin = (slabs, finer.FamilyOn(new Space(size).To(frame.Type).To(frame.Device)), spacing[0]);
    }

    public override int Count => detection.Count + 1;

    public override long[] Core
    {
        get
        {
            long[] core = detection.Core;
            if (thin is { Step: double step })
                core[^3] = Math.Min(core[^3], (2 * (long)Math.Ceiling(LitReach * described.Deviation / step)) + 1);
            return core;
        }
    }

    public override IEnumerable<int[]> Groups => thin is null ? detection.Groups : detection.Groups.Append([detection.Count]);

    public override IEnumerable<double[]> Starts => detection.Starts.Select(start => (double[])[.. start, 0]);

    public override Psf Describe(double[] changes) => new LightSheetPsf(
        (OpticalPsf)detection.Describe(changes[..^1]),
        changes[^1] == 0 ? described.Thickness : Math.Round(Factor(changes) * described.Thickness, 3));

    public override NdArray Sample(double[] changes, double[]? shift = null)
    {
        if (thin is not var (slabs, finer, step))
            return detection.Sample(changes[..^1], shift);
        double[] moves = shift?[^3..] ?? [0, 0, 0];
        using NdArray unlit = finer.Sample(changes[..^1], [moves[0] * slabs.PerPlane, moves[1], moves[2]]);
        var samples = new NdArray(Frame);
        slabs.AddTo(unlit, samples, Factor(changes) * described.Deviation, middle: moves[0] * step);
        return samples.SetScaled(1 / Math.Max(samples.Sum(), 1e-100), samples);
    }

    private static double Factor(double[] changes) => Math.Exp(Math.Clamp(changes[^1], -1, 1));
}
