namespace Imaging;

/// <summary>The axis of the camera along which a scan moves the specimen.</summary>
public enum SkewAxis
{
    /// <summary>Along a row: the last space axis.</summary>
    X,

    /// <summary>Along a column.</summary>
    Y,
}

/// <summary>The frame into which a skewed stack is put.</summary>
public enum SkewFrame
{
    /// <summary>Deskewed and rotated: its planes lie along the scan, and as far apart as the camera's pixels.</summary>
    Coverslip,

    /// <summary>Only deskewed: its planes are the camera's, each moved to its place.</summary>
    Objective,
}

/// <summary>
/// A scan that runs at an angle to the plane of focus, as in a stage-scanned light sheet or an oblique-plane microscope. Its
/// stacks have three space axes, and their Z spacing is the step d of the scan. Plane k lies k·d·sin θ along the detection's
/// axis, and is displaced by k·d·cos θ along <see cref="Axis"/>.
/// </summary>
public sealed class Skew
{
    /// <summary>Nearer to the plane of focus than this, a scan sweeps no volume. Such a number is likely in radians.</summary>
    private const double LeastDegrees = 2;

    /// <param name="degrees">
    /// The angle θ between the scan and the plane of focus. It is positive if a fixed point appears at lower coordinates in
    /// later planes. −θ and 180 − θ both mean the other direction.
    /// </param>
    /// <param name="axis">The axis of the camera along which that point moves.</param>
    /// <param name="frame">What "upright" means.</param>
    public Skew(double degrees, SkewAxis axis = SkewAxis.X, SkewFrame frame = SkewFrame.Coverslip)
    {
        if (Math.Abs(degrees) is not (>= LeastDegrees and <= 180 - LeastDegrees))
        {
            throw new ArgumentException(
                Invariant($"A skew is from {LeastDegrees} to {180 - LeastDegrees} degrees, of either sign, not {degrees}."));
        }

        if (!Enum.IsDefined(axis) || !Enum.IsDefined(frame))
            throw new ArgumentException($"A skew cannot have the axis {axis} and the frame {frame}.");
        Degrees = degrees;
        Axis = axis;
        Frame = frame;
    }

    /// <summary>The angle between the scan and the plane of focus, as it was given.</summary>
    public double Degrees { get; }

    /// <summary>The axis of the camera along which the specimen moves.</summary>
    public SkewAxis Axis { get; }

    /// <summary>The frame of the upright stack.</summary>
    public SkewFrame Frame { get; }

    /// <summary>The planes of its stacks for each step of the scan: 1, unless they are a <see cref="SpreadStack"/>'s.</summary>
    internal int Subdivision { get; private init; } = 1;

    /// <summary>
    /// A PSF as this scan records it, for deconvolving the raw stack. A described one is sheared, and counts its samples in the
    /// <see cref="SkewFrame.Objective"/> frame.
    /// </summary>
    /// <param name="psf">One PSF, or one for each channel.</param>
    /// <param name="shearsMeasured">
    /// Whether a measured PSF was recorded along the detection's axis, and so is sheared too. By default it is taken to come from
    /// the same scan as the stack.
    /// </param>
    public Psf Shear(Psf psf, bool shearsMeasured = false) => Psf.PerChannel([.. Enumerable.Range(0, psf.Channels)
        .Select(psf.ForChannel)
        .Select(one => SkewedPsf.Of(one, this, shearsMeasured))]);

    /// <summary>The shape and spacing of a raw stack once it is upright. The two have the same centre.</summary>
    public Space UprightSpace(Space raw) => new SkewedGrid(this, raw).Upright(Frame);

    /// <summary>
    /// A raw stack, resampled once so that it stands upright. It keeps its sum, and is zero where nothing was scanned. The work
    /// is done in host memory, and the result is on the stack's device.
    /// </summary>
    public NdArray SetUpright(NdArray raw)
    {
        NdArray stack = raw.OnHost();
        NdArray upright = NdArray.Uninitialized(UprightSpace(stack.Space));
        new Deskewing(this, stack.Space).Run(ArraySource.From(stack), ArraySink.Into(upright), Deskewing.UsualBytes, default);
        return upright.On(raw.Device);
    }

    /// <summary>The same, a region at a time, for a stack of any size. It completes the sink.</summary>
    /// <param name="raw">The stack.</param>
    /// <param name="upright">It has the shape and the type of <see cref="UprightSpace"/>.</param>
    /// <param name="memory">The bytes that the regions and the source's reading may take.</param>
    /// <param name="cancellation">Stops it between regions.</param>
    /// <exception cref="InsufficientMemoryException">The smallest region takes more. Nothing has been read.</exception>
    public void SetUpright(ArraySource raw, ArraySink upright, long memory, CancellationToken cancellation)
    {
        UprightSpace(raw.Space).To(upright.Space.Device).Require(upright.Space, "The sink");
        var deskewing = new Deskewing(this, raw.Space);
        if (deskewing.LeastBytes + raw.ReadingBytes > memory)
            throw MemoryRefusal.Of(deskewing.LeastBytes + raw.ReadingBytes, memory, "Setting the stack upright takes no less.");
        deskewing.Run(raw, upright, memory, cancellation);
    }

    /// <summary>About the memory that <see cref="SetUpright(NdArray)"/> takes, with its result.</summary>
    public long BytesFor(Space raw) => UprightSpace(raw).Bytes + new Deskewing(this, raw).BytesWithin(Deskewing.UsualBytes);

    /// <summary>A sentence if a raw stack's detail plainly moves in another direction from plane to plane; else none.</summary>
    public IReadOnlyList<string> Warnings(ArraySource raw) => SkewCheck.Doubt(this, raw) is { } doubt ? [doubt] : [];

    /// <summary>For example, "31.8° along X".</summary>
    public override string ToString() => Invariant($"{Degrees}° along {Axis}");

    internal Skew Subdivided(int planesPerStep) => new(Degrees, Axis, Frame) { Subdivision = planesPerStep };
}
