namespace Imaging;

/// <summary>
/// Where the samples of a skewed stack lie. Lengths are in the camera's pixels along the skewed axis, and count from the stack's
/// centre. In the objective's frame, u runs along that axis and z along the detection's, and pixel i of plane k is at
/// u = i + k·<see cref="Shear"/>, z = k·<see cref="Rise"/>.
/// </summary>
internal sealed class SkewedGrid
{
    /// <summary>A length that is a whole number but for rounding gets no further sample.</summary>
    private const double Rounding = 1e-6;

    public SkewedGrid(Skew skew, Space raw)
    {
        if (!raw.Blocks.IsEmpty || raw.AxesOf(AxisRole.Space) is not [int z, int y, int x] || raw.Shape[z] < 2)
            throw new ArgumentException($"A skewed stack has the space axes Z, Y and X, and several planes, unlike {raw}.");
        if (!raw.IsSpaced)
        {
            throw new ArgumentException(
                $"A skewed stack needs its spacing, with the step of the scan as that of Z, but none is known for {raw}.");
        }

        Raw = raw;
        Subdivision = skew.Subdivision;
        ScanAxis = z;
        (SkewedAxis, FreeAxis) = skew.Axis == SkewAxis.X ? (x, y) : (y, x);
        (Sine, Cosine) = double.SinCosPi((skew.Degrees < 0 ? skew.Degrees + 180 : skew.Degrees) / 180);
        Step = raw.Axes[z].Spacing / raw.Axes[SkewedAxis].Spacing;
        if (Math.Abs(Shear) >= Pixels)
        {
            throw new ArgumentException(
                Invariant($"With a skew of {skew}, each plane would move by {Math.Abs(Shear):G4} pixels, but has only {Pixels}. ")
                + "Give the step of the scan and the size of a pixel in the same unit.");
        }
    }

    public Space Raw { get; }

    /// <inheritdoc cref="Skew.Subdivision"/>
    public int Subdivision { get; }

    /// <summary>The places of Z, of the skewed axis and of the third space axis, which stays as it is.</summary>
    public int ScanAxis { get; }

    /// <inheritdoc cref="ScanAxis"/>
    public int SkewedAxis { get; }

    /// <inheritdoc cref="ScanAxis"/>
    public int FreeAxis { get; }

    /// <summary>The direction of the scan in z, which is positive, and in u.</summary>
    public double Sine { get; }

    /// <inheritdoc cref="Sine"/>
    public double Cosine { get; }

    /// <summary>From one plane to the next, along the scan.</summary>
    public double Step { get; }

    public double Shear => Step * Cosine;

    public double Rise => Step * Sine;

    public long Planes => Raw.Shape[ScanAxis];

    public long Pixels => Raw.Shape[SkewedAxis];

    /// <summary>The thickness of the layer that the scan sweeps.</summary>
    public double Height => Pixels * Sine;

    /// <summary>A copy of an index or a shape, with other values for the axis of the scan and the skewed one.</summary>
    public long[] With(long[] values, long alongScan, long alongSkew)
    {
        long[] changed = [.. values];
        changed[ScanAxis] = alongScan;
        changed[SkewedAxis] = alongSkew;
        return changed;
    }

    /// <summary>
    /// The box around all that was scanned. In the coverslip's frame, the light of the end planes reaches one step further.
    /// </summary>
    public Space Upright(SkewFrame frame)
    {
        Axis[] axes = [.. Raw.Axes];
        Axis pixel = axes[SkewedAxis];
        if (frame == SkewFrame.Objective)
        {
            axes[ScanAxis] = axes[ScanAxis] with { Spacing = axes[ScanAxis].Spacing * Sine };
            axes[SkewedAxis] = Covering(Pixels + ((Planes - 1) * Math.Abs(Shear)));
        }
        else
        {
            axes[ScanAxis] = Covering(Height);
            axes[SkewedAxis] = Covering((Pixels * Math.Abs(Cosine)) + ((Planes - 1 + (2 * Subdivision)) * Step));
        }

        return new(axes, Raw.Type, Raw.Device);

        Axis Covering(double length) => pixel with { Length = (long)Math.Ceiling(length - Rounding) };
    }
}
