namespace Imaging;

/// <summary>Each channel's PSF for the pictures of a stack. An optical one takes seconds, so each is computed once.</summary>
internal sealed partial class ChannelKernels
{
    /// <summary>The share of a PSF's light within the distance from which a tile's halo is set.</summary>
    private const double NearLight = 0.9;

    /// <summary>The share of its peak above which a sample belongs to a PSF's core.</summary>
    private const double CoreLevel = 0.05;

    private readonly Resampling sampling;
    private readonly Laid[] kernels;
    private readonly PicturePlaces places;
    private readonly Lazy<IReadOnlyList<string>> warnings;

    /// <param name="psf">Null for the mean over a coarse pixel.</param>
    /// <param name="sampling">Of one picture.</param>
    /// <param name="channels">The stack's, along its batch axes.</param>
    public ChannelKernels(Psf? psf, Resampling sampling, int channels)
    {
        this.sampling = sampling;
        places = PicturePlaces.Whole(sampling.Fine);
        bool hasColours = sampling.Fine.AxesOf(AxisRole.Channel).Length > 0;
        if (!hasColours && psf is { Channels: > 1 } && psf.Channels != channels)
            throw new ArgumentException($"There are {psf.Channels} PSFs, one for each channel, but the data has {channels}.");
        kernels = hasColours || psf is null
            ? [Laid.Of(psf, sampling)]
            : [.. Enumerable.Range(0, psf.Channels).Select(channel => Laid.Of(psf.ForChannel(channel), sampling))];
        warnings = new(() => psf?.Warnings(sampling.Fine, hasColours ? null : channels) ?? []);
    }

    private ChannelKernels(Laid kernel, Resampling sampling, PicturePlaces places)
    {
        this.sampling = sampling;
        this.places = places;
        kernels = [kernel];
        warnings = new([]);
    }

    public IReadOnlyList<string> Warnings => [.. warnings.Value, .. Doubts];

    /// <summary>Warnings besides the PSF's own.</summary>
    public IReadOnlyList<string> Doubts { private get; init; } = [];

    /// <summary>
    /// The greatest length of any kernel along each axis. Like their bytes, it is known before they are computed.
    /// </summary>
    public long[] Widest => field ??= [.. sampling.Fine.Shape.Select((_, axis) => Shapes.Max(shape => shape[axis]))];

    public long Bytes => kernels.Sum(kernel =>
        kernel.Haze?.Bytes ?? (sizeof(double) * kernel.Copies * Patch.LengthOf(kernel.ShapeIn(sampling.Fine))));

    /// <summary>The channels' PSFs that vary.</summary>
    public IEnumerable<PsfField> Fields => kernels.Select(kernel => kernel.Field).OfType<PsfField>();

    /// <summary>The transforms in one blur, over those in a convolution.</summary>
    public double Transforms => (1 + Fields.Select(own => own.MostModes).DefaultIfEmpty(1).Max()) / 2.0;

    /// <summary>What a checkpoint must know of those, besides their middle kernels.</summary>
    public IEnumerable<object?> FieldKey =>
        Fields.SelectMany(own => own.Key.Concat(places.Origins.Select(origin => string.Join(',', origin))));

    private IEnumerable<long[]> Shapes => kernels.Select(kernel => kernel.ShapeIn(sampling.Fine));

    /// <summary>A channel's PSF, which has no warnings of its own.</summary>
    public Psf this[int channel] => kernels[kernels.Length == 1 ? 0 : channel];

    /// <summary>That PSF at the <see cref="Choices.PsfScale"/> of some choices.</summary>
    public Psf this[int channel, Choices choices] => ((Laid)this[channel]).Scaled(choices.PsfScale ?? 1);

    /// <summary>That PSF for a region of one picture. If it varies or has a coarse haze, it knows the region's place.</summary>
    public Psf this[int channel, Choices choices, Patch region] => (Laid)this[channel, choices] switch
    {
        { Field: { } varying } => varying.SeenFrom(places.StartOf(sampling.Fine, region)),
        { Haze: { } hazy } => hazy.At(places.StartOf(sampling.Fine, region)),
        Laid plain => plain,
    };

    /// <summary>One channel's kernel, as it is, for a part of its pictures.</summary>
    public ChannelKernels For(Excerpt part, Resampling own) => new((Laid)this[part.Channel], own, places.Of(part));

    /// <summary>The same, cut to its middle where it is longer than some lengths. It keeps its sum.</summary>
    public ChannelKernels For(Excerpt part, Resampling own, long[] longest) =>
        new(((Laid)this[part.Channel]).Cut(longest), own, places.Of(part));

    public bool Varies(int channel) => ((Laid)this[channel]).Field is not null;

    /// <summary>A channel's kernel; if that varies, the one with the highest peak.</summary>
    public NdArray SharpestOf(int channel) =>
        ((Laid)this[channel]).Field?.Kernels.MaxBy(kernel => kernel.Max()) ?? KernelOf(channel);

    /// <inheritdoc cref="Laid.Haze"/>
    public HazyPsf? HazeOf(int channel) => ((Laid)this[channel]).Haze;

    /// <inheritdoc cref="Laid.Kept"/>
    public double KeptShare(int channel) => ((Laid)this[channel]).Kept;

    public long[] ShapeOf(int channel) => this[channel].ShapeIn(sampling.Fine);

    /// <summary>All of a channel's kernel at a scale, as a new array, even if only its middle is held.</summary>
    public NdArray WholeOf(int channel, double scale = 1)
    {
        NdArray whole = HazeOf(channel)?.LayWhole() ?? KernelOf(channel).Copy();
        return scale == 1 ? whole : KernelScaling.Shrink(whole, scale);
    }

    public NdArray KernelOf(int channel) => this[channel].Lay(sampling.Fine);

    public NdArray KernelOf(int channel, Choices choices) => this[channel, choices].Lay(sampling.Fine);

    /// <summary>
    /// The root mean square of the ℓ₂ norms of the model's columns: that of the kernel, less for the samples that are dropped.
    /// </summary>
    public double Sharpness(int channel)
    {
        NdArray kernel = KernelOf(channel);
        return kernel.Norm() / Math.Sqrt(((Laid)this[channel]).Light * sampling.SamplesPerPixel);
    }

    /// <summary>Whether most of a channel's light lies in its PSF's core, and not in a haze as in a widefield stack.</summary>
    public bool IsCompact(int channel)
    {
        NdArray kernel = KernelOf(channel);
        using NdArray faint = Masks.Below(kernel, CoreLevel * kernel.Max());
        return kernel.Sum() - kernel.Dot(faint) > ((Laid)this[channel]).Light / 2;
    }

    public string SizeOf(int channel) =>
        string.Join('×', sampling.Fine.AxesOf(AxisRole.Space).Select(axis => ShapeOf(channel)[axis]));

    /// <summary>How far a cut is felt through any of the blurs.</summary>
    public long Halo(int axis) => kernels.Max(kernel =>
        kernel.Haze?.Halo(axis) ?? (kernel.Field?.Kernels ?? [kernel.Lay(sampling.Fine)]).Max(one => HaloOf(one, axis)));

    /// <summary>The most that <see cref="Halo"/> can be, from the kernels' shapes alone.</summary>
    public long WidestHalo(int axis) => Widest[axis] == 1
        ? 0
        : kernels.Max(kernel => kernel.Haze?.Halo(axis) ?? HaloFor(Widest[axis] / 2));

    /// <summary>The halo for a blur with most of its light within a radius.</summary>
    private static long HaloFor(long radius) => Math.Min(radius + 16, 6 * (radius + 1));

    /// <summary>What comes from further than most of the light is smooth, and a tile's unknown margin explains it.</summary>
    private static long HaloOf(NdArray kernel, int axis)
    {
        int length = (int)kernel.Shape[axis];
        if (length == 1)
            return 0;
        int[] axisFirst = [axis, .. Enumerable.Range(0, kernel.Space.Rank).Where(other => other != axis)];
        double[] profile = Host.Read(kernel.Abs().Transpose(axisFirst).Reshape(length, -1).Sum(1));
        int middle = length / 2;
        int radius = 0;
        while (radius < middle && LightWithin(radius) < NearLight * profile.Sum())
            radius++;
        return HaloFor(radius);

        double LightWithin(int distance) => profile[(middle - distance)..Math.Min(length, middle + distance + 1)].Sum();
    }
}
