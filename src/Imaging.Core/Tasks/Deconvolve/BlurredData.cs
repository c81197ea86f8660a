namespace Imaging;

/// <summary>Blurred pictures, with their background, their saturation and the encoding of their light.</summary>
internal sealed class BlurredData : Observation
{
    // The standard deviation, in samples, of the smoothing that keeps noise out of an automatic background.
    private const double BackgroundBlur = 2;

    private readonly DeconvolveOptions options;
    private readonly ChannelKernels kernels;
    private readonly int factor;
    private readonly NdArray? backgroundImage;
    private Action<string>? announce;

    public BlurredData(DeconvolveTask task, NdArray data)
        : base(task, data)
    {
        options = (DeconvolveOptions)task.Options;
        kernels = task.Kernels;
        factor = task.Factor;
        announce = task.IsOptical ? options.Announce : null;
        if (options.BackgroundImage is { } image)
            backgroundImage = Masks.Spread(image, data.Space, DeconvolveTask.BackgroundName);
        if (!task.Method.KnowsSaturation && options.Saturation is { } level
            && data.RequireReal("A saturation level").Max() >= level)
        {
            Warnings.Add("Richardson–Lucy takes the saturated samples at face value, unlike the other methods.");
        }
    }

    // Gaussian noise is taken to be even in the stored values, and photons are counted in linear light.
    public override NdArray Measured => field ??= Counts ? Linear(Data) : Data;

    public override double NoiseScale => 1.0 / (factor * factor);

    private bool Counts => options.Noise == NoiseModel.Poisson;

    public override Choices Known(int channel, Patch region) => base.Known(channel, region) with
    {
        Background = backgroundImage is null ? options.Background[channel] ?? DarkestLevel(region) : null,
    };

    public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
    {
        (NdArray y, NdArray? dark, double level) = Light(region, choices);
        NdArray signal = Signal(y, dark, level);

        // What lies beyond a part of the picture is unknown, whatever lies beyond the whole.
        Boundary boundary = y.Length == Stack.PictureSpace(Data.Space).Length ? options.Boundary : Boundary.Valid;
        var sampling = new Resampling(Resampling.Finer(y.Space, factor), factor);
        using NdArray kernel = kernels[Stack.ChannelOf(region)].RealizeOnHost(sampling.Fine);
        (LinearOperator model, Pad? margins, Crop? window) = sampling.Unknown(kernel, boundary);
        initial ??= sampling.Enlarge(signal);
        var problem = new Formulation(signal)
        {
            Model = model,
            Boundary = boundary,
            Start = margins?.Apply(initial) ?? initial,
            Window = window,
        };

        double? top = options.Saturation is { } given ? y.Type.Round(Linear(given)) : null;
        if (Counts)
        {
            return problem with
            {
                Data = y,
                Saturation = top,
                Background = dark ?? (level == 0 ? null : NdArray.Full(y.Space, level)),
            };
        }
        NdArray? slope = EncodingSlope(y);
        if (dark is null || top is null)
            return problem with { Weights = slope, Saturation = top - y.Type.Round(level) };

        // No one level marks the saturated samples once a picture is subtracted, so they are left out.
        NdArray unclipped = Masks.Below(y, top.Value);
        return problem with { Weights = slope?.SetProduct(slope, unclipped) ?? unclipped };
    }

    // Encoding would magnify a slightly negative light thirteenfold.
    public override Formulation Pose(Patch picture, Choices choices, NdArray? initial) =>
        Formulate(picture, choices, initial) with { NeedsBound = options.SrgbWhite is not null };

    /// <summary>The solver of Richardson and Lucy for a picture.</summary>
    public RichardsonLucy Iterate(Patch picture, Choices choices, NdArray? start)
    {
        (NdArray y, NdArray? dark, double level) = Light(picture, choices);
        var model = new RichardsonLucyOptions
        {
            Boundary = options.Boundary,
            Accelerated = options.Accelerated,
            Background = level,
            BackgroundImage = dark,
        };
        return new RichardsonLucy(y, kernels[Stack.ChannelOf(picture)], model, start);
    }

    public override double FirstWeight(int channel, Patch region, NoiseLevel noise)
    {
        using NdArray part = Measured.Slice(region.Start, region.Shape);
        return Task.Method.WeightUnderBlur(new(Data.Space, noise.Sigma, Contrast(part), kernels.Sharpness(channel)));
    }

    public override double ImpulseWeight(int channel) => AutomaticWeight.Impulse(Data.Space, kernels.Sharpness(channel));

    public override NdArray ToUnknown(NdArray picture) => Linear(picture);

    public override double ToUnknown(double level, Choices choices) => Linear(level) - Linear(choices.Background ?? 0);

    public override void Finish(NdArray solution)
    {
        if (options.SrgbWhite is { } white)
            Srgb.Encode(solution, white);
    }

    public override void Starting(Solver solver, Patch picture)
    {
        announce?.Invoke($"The PSF has {kernels.SizeOf(Stack.ChannelOf(picture))} samples. "
            + $"The solver's arrays take {(solver.Bytes >> 20) + 1} MiB, and the transforms need about as much again.");
        announce = null;
    }

    private static NdArray Signal(NdArray y, NdArray? dark, double level)
    {
        if (dark is not null)
            return y - dark;
        return level == 0 ? y : y - level;
    }

    /// <summary>With these weights the objective is locally that of the stored values, so shadows keep their detail.</summary>
    private NdArray? EncodingSlope(NdArray light) =>
        options is { IsGaussian: true, SrgbWhite: { } white } && !Task.Method.IsLinear ? Srgb.EncodingSlope(light, white) : null;

    /// <summary>The data, the background's picture and its level, in linear light.</summary>
    private (NdArray Data, NdArray? Dark, double Level) Light(Patch region, Choices choices)
    {
        NdArray? dark = backgroundImage is null ? null : Linear(PartOf(backgroundImage, region));
        return (Linear(PartOf(Data, region)), dark, Linear(choices.Background ?? 0));
    }

    private double DarkestLevel(Patch region)
    {
        using NdArray part = Data.RequireReal("An automatic background").Slice(region.Start, region.Shape);
        using NdArray smooth = new Convolution(part.Space, Psf.Gaussian(BackgroundBlur)).Apply(part);
        return Math.Max(0, smooth.Min());
    }

    /// <summary>An array in linear light, which can be disposed.</summary>
    private NdArray Linear(NdArray stored) =>
        options.SrgbWhite is { } white ? Srgb.Decode(stored, white) : stored.Reshape(stored.Space);

    /// <summary>By the arithmetic of the data's own decoding, so that a level still equals the samples that are at it.</summary>
    private double Linear(double stored) =>
        options.SrgbWhite is null ? stored : Linear(NdArray.Full(Data.Space.Reshaped([1]), stored)).Max();
}
