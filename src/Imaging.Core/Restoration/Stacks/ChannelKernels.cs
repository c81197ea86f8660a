namespace Imaging;

/// <summary>Each channel's PSF for the pictures of a stack. An optical one takes seconds, so each is computed once.</summary>
internal sealed class ChannelKernels
{
    private readonly Space picture;
    private readonly double samplesPerPixel;
    private readonly Laid[] kernels;

    /// <param name="psf">Null for the mean over a coarse pixel.</param>
    /// <param name="sampling">Of one picture.</param>
    /// <param name="channels">The stack's, along its batch axes.</param>
    public ChannelKernels(Psf? psf, Resampling sampling, int channels)
    {
        (picture, samplesPerPixel) = (sampling.Fine, sampling.SamplesPerPixel);
        bool hasColours = picture.AxesOf(AxisRole.Channel).Length > 0;
        if (!hasColours && psf is { Channels: > 1 } && psf.Channels != channels)
            throw new ArgumentException($"There are {psf.Channels} PSFs, one for each channel, but the data has {channels}.");
        kernels = hasColours || psf is null
            ? [new Laid(psf, sampling)]
            : [.. Enumerable.Range(0, psf.Channels).Select(channel => new Laid(psf.ForChannel(channel), sampling))];
        Warnings = psf?.Warnings(picture, hasColours ? null : channels) ?? [];
    }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>A channel's PSF, which has no warnings of its own.</summary>
    public Psf this[int channel] => kernels[kernels.Length == 1 ? 0 : channel];

    /// <summary>
    /// The root mean square of the ℓ₂ norms of the model's columns: that of the kernel, less for the samples that are dropped.
    /// </summary>
    public double Sharpness(int channel)
    {
        NdArray kernel = this[channel].Lay(picture);
        return kernel.Norm() / Math.Sqrt(kernel.Sum() * samplesPerPixel);
    }

    public IReadOnlyList<long> ShapeOf(int channel) => this[channel].Lay(picture).Shape;

    public string SizeOf(int channel) =>
        string.Join('×', picture.AxesOf(AxisRole.Space).Select(axis => this[channel].Lay(picture).Shape[axis]));

    private sealed class Laid(Psf? psf, Resampling sampling) : Psf
    {
        private NdArray? kernel;

        internal override NdArray Lay(Space space) => kernel ??= sampling.Kernel(psf);
    }
}
