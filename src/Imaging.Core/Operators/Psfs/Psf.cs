namespace Imaging;

/// <summary>
/// A point spread function: the picture of one bright point. It is a description that never changes, and that an operator
/// realises in its own space. Blur is convolution, and the origin is sample n / 2, rounded down, on each axis.
/// </summary>
/// <remarks>
/// Spacings are in micrometres. A space whose space axes all have the default spacing of 1 has none that is known.
/// </remarks>
public abstract partial class Psf
{
    /// <summary>The most samples that a PSF may have.</summary>
    internal const long MaxSamples = 1L << 30;

    private protected Psf()
    {
    }

    /// <summary>The number of channels that have a PSF of their own; 1 if one serves all.</summary>
    public virtual int Channels => 1;

    /// <summary>Whether it is computed from a microscope's optics.</summary>
    public virtual bool IsOptical => false;

    /// <summary>A Gaussian, sampled out to four standard deviations.</summary>
    /// <param name="sigmas">
    /// Standard deviations in samples: one for all space axes, or one each for the last few, slowest first.
    /// </param>
    public static Psf Gaussian(params double[] sigmas) => new GaussianPsf([.. sigmas]);

    /// <summary>Defocus: each sample holds the area that a disk covers of it. The radius is in samples.</summary>
    public static Psf Disk(double radius) => new DiskPsf(radius);

    /// <summary>Steady motion: each sample holds the length of the path within it.</summary>
    /// <param name="length">In samples.</param>
    /// <param name="degrees">Anticlockwise from +x, as the picture is seen with its first row on top.</param>
    public static Psf Motion(double length, double degrees) => new MotionPsf(length, degrees);

    /// <summary>
    /// A widefield microscope's PSF by diffraction, integrated over each voxel. It needs the picture's spacing.
    /// </summary>
    public static Psf Widefield(Microscope microscope) =>
        DepthPsf.Of(microscope, optics => new OpticalPsf(optics, confocal: false));

    /// <summary>
    /// A confocal microscope's PSF by diffraction, integrated over each voxel. It needs the picture's spacing.
    /// </summary>
    public static Psf Confocal(Microscope microscope) =>
        DepthPsf.Of(microscope, optics => new OpticalPsf(optics, confocal: true));

    /// <summary>A PSF from its samples, which are copied. A channel or batch axis gives one for each channel.</summary>
    /// <param name="samples">Real values. Their space axes are laid on the last space axes of a picture.</param>
    /// <param name="background">The level to subtract; null takes that far from the axis in the plane of focus.</param>
    /// <param name="spacing">
    /// Of each space axis; by default that of <paramref name="samples"/>. Where it and the picture's are known and differ, the
    /// PSF is resampled.
    /// </param>
    public static Psf Measured(NdArray samples, double? background = 0, IReadOnlyList<double>? spacing = null) =>
        MeasuredPsf.From(samples, background, spacing);

    /// <summary>
    /// A photograph's unknown camera shake or defocus, which a deconvolution finds. <see cref="RestoreSummary.Psf"/> then has it.
    /// </summary>
    /// <param name="size">The most pixels that it may span. By default its size is found too.</param>
    public static Psf Blind(int? size = null) => new BlindPsf(size);

    /// <summary>One PSF for each place on a picture's channel axis or, if it has none, on its last batch axis.</summary>
    public static Psf PerChannel(params IReadOnlyList<Psf> psfs) => psfs is [Psf only] ? only : new ChannelPsfs([.. psfs]);

    /// <summary>
    /// Reads a description such as <c>gaussian:2</c>, <c>disk:3.5</c>, <c>motion:9,30</c> or
    /// <c>widefield:na=1.45,index=1.512,wavelength=461/525</c>.
    /// </summary>
    /// <param name="text">The description.</param>
    /// <param name="known">
    /// What a file says of its optics, for all channels or for each. It supplies the keys that are left out.
    /// </param>
    public static Psf Parse(string text, params IReadOnlyList<Microscope> known) => PsfText.Parse(text, known);

    /// <summary>Whether a text is meant for <see cref="Parse"/>, and is not the name of a file.</summary>
    public static bool IsDescription(string text) => PsfText.IsDescription(text);

    /// <summary>The PSF of one channel.</summary>
    public virtual Psf ForChannel(int channel) => this;

    /// <summary>
    /// The kernel for pictures of a space: real, in its precision, on its device and with its rank, summing to 1
    /// for each channel. An axis that is not blurred has length 1, unless it holds the channels' own PSFs. It may
    /// be larger than the picture.
    /// </summary>
    public NdArray Realize(Space space)
    {
        if (!space.Blocks.IsEmpty)
            throw new ArgumentException($"{space} is a block space: a PSF belongs to one of its blocks.");
        NdArray kernel = Lay(space);
        return (space.Type.IsDouble ? kernel : kernel.To(ElementType.Float32)).On(space.Device)
            .Reshape(kernel.Space.To(space.Type.Real).To(space.Device));
    }

    /// <summary>What a user should know before trusting a result with this PSF, as sentences.</summary>
    /// <param name="space">The pictures' space.</param>
    /// <param name="channels">How many channels they have, if those are not on a channel axis: a batch axis may be time.</param>
    public IReadOnlyList<string> Warnings(Space space, int? channels = null)
    {
        long served = channels ?? space.AxesOf(AxisRole.Channel).Aggregate(1L, (count, a) => count * space.Shape[a]);
        List<string> doubts = [.. Doubts(space)];
        if (IsOptical && Channels == 1 && served > 1)
            doubts.Add($"One optical PSF serves {served} channels, though it depends on the wavelength. Give one for each.");
        return [.. doubts];
    }

    /// <summary>
    /// This description with its numbers refined to match a measured PSF, whose place, scale and level are free: an optical
    /// PSF's aperture and aberrations, or a Gaussian's, disk's or motion's own. A number that the samples do not show to be
    /// wrong stays as it is. The others are rounded, so the result's text parses to the same PSF.
    /// </summary>
    /// <param name="measured">The PSF to match, for all channels or for each. Each channel is fitted by itself.</param>
    /// <param name="pictures">The space in which both are realised. An optical PSF needs its spacing.</param>
    /// <exception cref="ArgumentException">This PSF has no numbers, or no PSF of its kind is like the measured one.</exception>
    public Psf FitTo(Psf measured, Space pictures) => SampleFit.Run(this, measured, pictures);

    /// <summary>The kernel of <see cref="Realize"/> in host memory, where a convolution is planned.</summary>
    internal NdArray RealizeOnHost(Space space) => Realize(space.Device.IsHost ? space : space.To(Device.Cpu));

    /// <summary>The kernel of <see cref="Realize"/>, as a new float64 array on the host.</summary>
    internal abstract NdArray Lay(Space space);

    /// <summary>The shape of that array. A PSF that is dear to compute can say it without doing so.</summary>
    internal virtual long[] ShapeIn(Space space) => [.. Lay(space).Shape];

    /// <summary>
    /// Its blur of pictures in a space, unless that is the convolution with its kernel. A PSF with a model still lays a kernel,
    /// which stands for it where only its reach or its sharpness counts.
    /// </summary>
    /// <param name="picture">The model's range.</param>
    /// <param name="boundary">What lies beyond the picture's edges.</param>
    /// <param name="nonNegative">Whether negative values of the PSF count as zero.</param>
    internal virtual BlurModel? ModelIn(Space picture, Boundary boundary, bool nonNegative = false) =>
        Varies ? new PsfField(this, picture).ModelIn(picture, boundary, nonNegative) : null;

    /// <summary>
    /// The PSF whose model has each of its kernels changed, as by a cut; null if the changed kernel of <see cref="Lay"/> serves.
    /// </summary>
    /// <param name="change">Takes a kernel like that of <see cref="Lay"/>, which it must leave as it is, to another.</param>
    internal virtual Psf? Reworked(Func<NdArray, NdArray> change) => null;

    internal virtual IEnumerable<string> Doubts(Space space) => [];

    /// <summary>
    /// The same light in a kernel of another shape, computed without the whole one and summing to 1; null if it cannot be.
    /// </summary>
    /// <param name="space">The pictures' space.</param>
    /// <param name="shape">With that space's rank.</param>
    /// <param name="pitch">How many of the pictures' samples each of its own is wide, along the last two space axes.</param>
    internal virtual NdArray? LayPart(Space space, long[] shape, int pitch) => null;

    /// <summary>Whether it has numbers that can be fitted.</summary>
    internal virtual bool HasNumbers => false;

    /// <summary>The PSFs that differ from this one in their numbers alone, if it <see cref="HasNumbers"/>.</summary>
    /// <param name="frame">Where they are sampled: space axes only, in float64 on the host.</param>
    internal virtual PsfFamily FamilyOn(Space frame) => throw new InvalidOperationException($"The PSF {this} has no numbers.");

    /// <summary>The spacing of each space axis, unless all have the default.</summary>
    private protected static double[]? SpacingOf(Space space) =>
        space.IsSpaced ? [.. space.AxesOf(AxisRole.Space).Select(a => space.Axes[a].Spacing)] : null;

    private protected static double RequireSize(double value, string what) => value >= 0 && double.IsFinite(value)
        ? value
        : throw new ArgumentException(Invariant($"{what} must be finite and not negative, unlike {value}."));

    /// <summary>Zeros, to be filled with samples.</summary>
    private protected NdArray Blank(params double[] shape) => shape.Aggregate(1.0, (a, b) => a * b) <= MaxSamples
        ? new NdArray(new Space([.. shape.Select(length => (long)length)]).To(ElementType.Float64))
        : throw new ArgumentException(Invariant($"The PSF {this} would have more than {MaxSamples} samples."));

    /// <summary>The last few space axes, which a PSF of that rank blurs.</summary>
    private protected int[] BlurredAxes(Space space, int rank)
    {
        int[] axes = space.AxesOf(AxisRole.Space);
        return rank <= axes.Length
            ? axes[^rank..]
            : throw new ArgumentException(
                $"The PSF {this} has the wrong rank: it has {rank} axes, but {space} has {axes.Length} in space.");
    }

    /// <summary>Scales samples to sum 1, in place, and lays them on the last space axes.</summary>
    private protected NdArray Place(NdArray samples, Space space)
    {
        Axis[] axes = [.. space.Axes.Select(axis => axis with { Length = 1 })];
        foreach ((int a, long length) in BlurredAxes(space, samples.Space.Rank).Zip(samples.Shape))
            axes[a] = axes[a] with { Length = length };
        return samples.SetScaled(1 / samples.Sum(), samples).Reshape(new Space(axes, ElementType.Float64));
    }
}
