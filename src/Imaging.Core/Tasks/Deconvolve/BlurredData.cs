namespace Imaging;

/// <summary>Blurred pictures, with their background, their saturation and the encoding of their light.</summary>
internal sealed partial class BlurredData : Observation
{
    // The standard deviation, in samples, of the smoothing that keeps noise out of an automatic background.
    private const double BackgroundBlur = 2;

    private readonly DeconvolveOptions options;
    private readonly ChannelKernels kernels;
    private readonly int factor;
    private readonly NdArray? backgroundImage;
    private Action<string>? announce;

    public BlurredData(DeconvolveTask task, Exposure exposure, Choices known)
        : base(task, exposure, known)
    {
        NdArray data = exposure.Values;
        options = (DeconvolveOptions)task.Options;
        kernels = task.Kernels;
        factor = task.Factor;
        announce = task.IsOptical ? options.Announce : null;
        if (options.BackgroundImage is { } image)
            backgroundImage = Masks.Spread(image, data.Space, DeconvolveTask.BackgroundName);
        bool knowsCeiling = !task.Method.CountsAlways || (ModelsSensor(0) && task.Treatment == Treatment.Mend);
        if (!knowsCeiling && options.Saturation is { } level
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
        Background = backgroundImage is null ? options.Background[channel] ?? FindBackground(channel, region) : null,
        ModelError = options.PsfError[channel],
        PsfScale = options.PsfScale[channel],
        Contrast = ((DeconvolveTask)Task).EstimateOf(channel) is null ? null : ContrastOf(Stack.MiddlePicture(region)),
    };

    /// <summary>
    /// A camera and JPEG smooth the noise at the finest scale, but the next is what a deconvolution magnifies. A blur that is
    /// large enough to be found leaves little else there.
    /// </summary>
    public override NoiseLevel MeasureNoise(Patch region)
    {
        NoiseLevel finest = base.MeasureNoise(region);
        if (options.SrgbWhite is null || ((DeconvolveTask)Task).EstimateOf(Stack.ChannelOf(region)) is null)
            return finest;
        var blocks = new NoiseBlocks(Measured, region);
        double? coarser = Enumerable.Range(0, blocks.Opponents).Max(colour => blocks.Sigma(scale: 2, colour));
        return finest with { Sigma = Math.Max(finest.Sigma, coarser ?? 0) };
    }

    public override Choices Checked(int channel, Patch region, Choices known)
    {
        if (factor > 1 || IsAsReleased || known.ModelError is not null || options.Lambda[channel] is not null)
            return known;
        bool isOneKernel = !kernels.Varies(channel) && kernels.HazeOf(channel)?.IsLaidWhole != false;
        NdArray? kernel = isOneKernel ? kernels.KernelOf(channel, known) : null;
        return known.And(new ModelCheck(this, channel, region).Run(Linear(Data), kernel));
    }

    /// <summary>A haze is never modelled exactly, and any narrower PSF predicts better by leaving it in the result.</summary>
    public override bool MayNarrow(int channel) => ((DeconvolveTask)Task).IsScaleOpen(channel) && kernels.IsCompact(channel);

    public override double? Ceiling(int channel) => base.Ceiling(channel) is { } found
        ? Math.Min(found, options.Saturation ?? found)
        : options.Saturation;

    public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
    {
        (NdArray y, NdArray? dark, double level) = Light(region, choices);
        NdArray signal = Signal(y, dark, level);

        // What lies beyond a part of the picture is unknown, whatever lies beyond the whole.
        Boundary boundary = y.Length == Stack.PictureSpace(Data.Space).Length ? options.Boundary : Boundary.Valid;
        var sampling = new Resampling(Resampling.Finer(y.Space, factor), factor);
        (LinearOperator model, Pad? margins, Crop? window) =
            sampling.Unknown(kernels[Stack.ChannelOf(region), choices, region], boundary);
        initial ??= sampling.Enlarge(signal);
        var problem = new Formulation(signal)
        {
            Model = model,
            Boundary = boundary,
            Start = margins?.Apply(initial) ?? initial,
            Window = window,
            Margins = margins,
            IsAsReleased = IsAsReleased,
            Predicts = Predicts(choices),
        };

        // A linear filter that is only a rival stays one, whatever the ceiling.
        bool isLinear = Task.MethodFor(choices).IsLinear;
        double? ceiling = isLinear ? options.Saturation : Ceiling(Stack.ChannelOf(region));
        double? top = ceiling is { } given ? y.Type.Round(Linear(given)) : null;
        NdArray? trusted = isLinear ? null : Trust(region, choices);
        Sensor? sensor = CounterIn(choices);
        if (Counts || sensor is not null)
        {
            NdArray? background = dark ?? (level == 0 ? null : NdArray.Full(y.Space, level));
            problem = problem with { Data = y, Weights = trusted, Saturation = top, Background = background };
            problem = problem with { IsLight = sensor is not null && options.Noise is null };
            return problem.Counted(sensor, boundary == Boundary.Zero ? 0 : LeftIn(sensor, dark, level));
        }

        NdArray? slope = isLinear ? null : EncodingSlope(y);
        slope = trusted is null ? slope : slope?.SetProduct(slope, trusted) ?? trusted;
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
    /// <param name="picture">Its place.</param>
    /// <param name="choices">Without a sensor, the data is taken for bare counts.</param>
    /// <param name="start">The caller's.</param>
    /// <param name="overSky">Whether it leaves out the picture's sky.</param>
    public CountedLight Iterate(Patch picture, Choices choices, NdArray? start, bool overSky)
    {
        (NdArray y, NdArray? dark, double level) = Light(picture, choices);
        var model = new RichardsonLucyOptions
        {
            Boundary = options.Boundary,
            Accelerated = options.Accelerated,
            Background = level,
            BackgroundImage = dark,
            HasUnscannedPlanes = Task.Scan is { Subdivision: > 1 },
        };
        int channel = Stack.ChannelOf(picture);
        Psf psf = kernels[channel, choices, picture];
        if (choices.Sensor is null && model.HasUnscannedPlanes)
            return new(new RichardsonLucy(Linear(PartOf(Weighed, picture)), psf, model with { Zero = 0 }, start), 0, null);
        if (choices.Sensor is not { } sensor)
            return new(new RichardsonLucy(y, psf, model, start), 0, null);

        double left = LeftIn(sensor, dark, level);
        NdArray? sky = overSky ? Sky.Of(y, sensor) : null;
        model = sky is null ? model with { Background = level + left } : model with { Background = 0, BackgroundImage = sky };
        double darkest = model.Background + (model.BackgroundImage?.Min() ?? 0);

        // Without a gain, any zero below the noise will do, and the nearest makes the steps longest.
        double zero = sensor.Gain > 0 ? Math.Min(sensor.Zero, darkest) : darkest - (sensor.Offset - sensor.Zero);
        double? ceiling = Task.Treatment == Treatment.Mend ? Ceiling(channel) : null;
        model = model with { Zero = zero, Ceiling = y.Type.Round(ceiling ?? double.PositiveInfinity) };
        NdArray? kept = sky is null ? null : Signal(sky, dark, level);
        start = start is null ? null : Signal(start, kept, left);
        NdArray counts = Exposure!.HasGaps ? PartOf(Weighed, picture) : y;
        return new(new RichardsonLucy(counts, psf, model, start), left, kept);
    }

    /// <summary>The standard deviation of a region, unless a slope makes that larger than its strongest edge.</summary>
    public double ContrastOf(Patch region)
    {
        using NdArray part = Measured.Slice(region.Start, region.Shape);
        return Math.Min(Contrast(part), DetailOf(region) ?? double.PositiveInfinity);
    }

    public override double FirstWeight(int channel, Patch region, NoiseLevel noise, Method method) =>
        method.WeightUnderBlur(new(Data.Space, noise.Sigma, ContrastOf(region), kernels.Sharpness(channel)));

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

    /// <summary>
    /// The part of a sensor's offset that stays in the result. A background that is given is trusted to be all of it.
    /// </summary>
    private static double LeftIn(Sensor? sensor, NdArray? dark, double level) =>
        dark is null && level == 0 ? sensor?.Offset ?? 0 : 0;

    private static NdArray Signal(NdArray y, NdArray? dark, double level)
    {
        if (dark is not null)
            return y - dark;
        return level == 0 ? y : y - level;
    }

    /// <summary>
    /// The weight of each sample: none at a bad one, and less where an estimated blur errs most; null if all have 1.
    /// </summary>
    private NdArray? Trust(Patch region, Choices choices)
    {
        using NdArray? measured = choices.Contrast is null ? null : PartOf(Measured, region);
        long length = kernels.ShapeOf(Stack.ChannelOf(region)).Max();
        NdArray? weights = measured is null ? null : ErrorWeights.Of(measured, choices, length);
        NdArray? known = Exposure!.HasGaps ? Masks.Numbers(PartOf(Weighed, region)) : null;
        return known is null ? weights : weights?.SetProduct(weights, known) ?? known;
    }

    /// <summary>With these weights the objective is locally that of the stored values, so shadows keep their detail.</summary>
    private NdArray? EncodingSlope(NdArray light) =>
        options is { IsGaussian: true, SrgbWhite: { } white } ? Srgb.EncodingSlope(light, white) : null;

    /// <summary>The data, the background's picture and its level, in linear light.</summary>
    private (NdArray Data, NdArray? Dark, double Level) Light(Patch region, Choices choices)
    {
        NdArray? dark = backgroundImage is null ? null : Linear(PartOf(backgroundImage, region));
        return (Linear(PartOf(Data, region)), dark, Linear(choices.Background ?? 0));
    }

    /// <summary>Haze is signal, so the darkest level serves only where the noise does not show the sensor's offset.</summary>
    private double FindBackground(int channel, Patch region)
    {
        Data.RequireReal("An automatic background");
        if (Task.HasSensor && !IsAsReleased && CameraOf(channel, region) is var sensor && (sensor.Gain > 0 || sensor.Offset > 0))
            return Math.Max(0, sensor.Offset);
        using NdArray part = Data.Slice(region.Start, region.Shape);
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
