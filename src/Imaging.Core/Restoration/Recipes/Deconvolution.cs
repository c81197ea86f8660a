namespace Imaging;

/// <summary>Undoes a blur, and with a factor above 1 also the sampling that followed it.</summary>
internal sealed class Deconvolution : Recipe
{
    // The standard deviation, in samples, of the smoothing that keeps noise out of an automatic background.
    private const double BackgroundBlur = 2;

    private readonly DeconvolveOptions options;
    private readonly int factor;
    private readonly ChannelKernels kernels;
    private readonly NdArray? backgroundImage;
    private Action<string>? announce;

    public Deconvolution(NdArray blurred, Psf? psf, int factor, DeconvolveOptions options)
        : base(blurred.RequireFinite("The picture"), options, UsualMethod(blurred.Space, psf, factor, options), MethodsFor(factor))
    {
        // Encoding would magnify a slightly negative light thirteenfold.
        this.options = options.SrgbWhite is null ? options : options with { NonNegative = true };
        announce = psf?.IsOptical == true ? options.Announce : null;
        Validate();
        ResultSpace = Resampling.Finer(blurred.Space, factor);
        kernels = new ChannelKernels(psf, new Resampling(Stack.PictureSpace(ResultSpace), this.factor = factor), Stack.Channels);
        backgroundImage = options.BackgroundImage is { } image ? Masks.Spread(image, blurred.Space, "The background") : null;
        Warnings.AddRange(kernels.Warnings);
        if (IsIterative && options.Saturation is { } level && blurred.RequireReal("A saturation level").Max() >= level)
            Warnings.Add("Richardson–Lucy takes the saturated samples at face value, unlike the other methods.");
    }

    public override Space ResultSpace { get; }

    // Residuals ten times smaller changed the PSNR by 0.02 dB at most.
    public override SolverOptions Defaults => IsIterative
        ? RichardsonLucy.Stopping
        : new() { Tolerance = Method == RestoreMethod.TotalGeneralizedVariation ? 3e-2 : 3e-3 };

    public override IEnumerable<object?> Particulars =>
        [factor, .. Enumerable.Range(0, Stack.Channels).Select(channel => kernels[channel].Lay(ResultSpace))];

    public override long PictureBytes => Enumerable.Range(0, Stack.Channels)
        .Max(channel => Footprint.Of(Stack.PictureSpace(ResultSpace), Method, options, kernels.ShapeOf(channel), inverts: true));

    // Gaussian noise is taken to be even in the stored values, and photons are counted in linear light.
    protected override NdArray Measured => field ??= NoiseKind == NoiseModel.Poisson ? Linear(Data) : Data;

    private bool IsIterative => Method == RestoreMethod.RichardsonLucy;

    protected override WeightRule UsualRule => NoiseKind == NoiseModel.Impulse ? WeightRule.Guess : WeightRule.Gcv;

    protected override double NoiseScale => 1.0 / (factor * factor);

    public override Choice Choose(int channel, Patch region) => IsIterative ? Known(channel, region) : base.Choose(channel, region);

    public override RestoreOptions Keep(IReadOnlyList<Choice> choices) => (DeconvolveOptions)base.Keep(choices) with
    {
        Background = new(choices.Select(choice => (double?)(choice.Background ?? 0))),
    };

    public override Result Solve(Patch picture, Choice choice, SolverOptions limits)
    {
        using NdArray? start = limits.Initial is { } x ? Linear(x) : null;
        limits = limits with { Initial = start };
        int channel = Stack.ChannelOf(picture);
        Result result = IsIterative
            ? Iterate(picture, choice, limits)
            : (Formulate(picture, choice, start) with { Starting = solver => Announce(solver, channel) }).Solve(options, choice, limits);
        if (options.SrgbWhite is { } white)
            Srgb.Encode(result.Solution, white);
        return result;
    }

    public override NdArray? Misfit(Patch picture, Choice choice, NdArray solution) => base.Misfit(picture, choice, Linear(solution));

    protected override Choice Known(int channel, Patch region) => base.Known(channel, region) with
    {
        Background = backgroundImage is null ? options.Background[channel] ?? DarkestLevel(region) : null,
    };

    protected override IReadOnlyList<Patch> TrialParts(Patch region) =>
        TrialCrops.Of(Measured, region, [.. kernels.ShapeOf(Stack.ChannelOf(region)).Select(length => 4 * length / factor)]);

    protected override Formulation Formulate(Patch region, Choice choice, NdArray? initial)
    {
        (NdArray y, NdArray? dark, double level) = Light(region, choice);
        NdArray signal = dark is not null ? y - dark : level != 0 ? y - level : y;

        // What lies beyond a part of the picture is unknown, whatever lies beyond the whole.
        Boundary boundary = y.Length == Stack.PictureSpace(Data.Space).Length ? options.Boundary : Boundary.Valid;
        var sampling = new Resampling(Resampling.Finer(y.Space, factor), factor);
        using NdArray kernel = kernels[Stack.ChannelOf(region)].RealizeOnHost(sampling.Fine);
        (LinearOperator model, Pad? margins, Crop? window) = sampling.Unknown(kernel, boundary);
        double? top = options.Saturation is { } given ? y.Type.Round(Linear(given)) : null;
        bool counts = NoiseKind == NoiseModel.Poisson;

        // Over the slope of the decoding, the objective is locally that of the stored values, so shadows keep their detail.
        bool weighs = NoiseKind == NoiseModel.Gaussian && Method != RestoreMethod.Wiener;
        NdArray? slope = weighs && options.SrgbWhite is { } white ? Srgb.EncodingSlope(y, white) : null;

        // No one level marks the saturated samples once a picture is subtracted, so they are left out.
        NdArray? unclipped = !counts && dark is not null && top is not null ? Masks.Below(y, top.Value) : null;
        initial ??= sampling.Enlarge(signal);
        return new(counts ? y : signal, Method)
        {
            Model = model,
            Weights = unclipped is null ? slope : slope?.SetProduct(slope, unclipped) ?? unclipped,
            Saturation = counts ? top : unclipped is null ? top - y.Type.Round(level) : null,
            Background = !counts ? null : dark ?? (level != 0 ? NdArray.Full(y.Space, level) : null),
            Boundary = boundary,
            Start = margins?.Apply(initial) ?? initial,
            Window = window,
        };
    }

    protected override double Weight(int channel, Patch region, NoiseLevel noise)
    {
        using NdArray part = Measured.Slice(region.Start, region.Shape);
        return AutomaticWeight.Deblurring(Method, Data.Space, noise.Sigma, Contrast(part), kernels.Sharpness(channel));
    }

    protected override double ImpulseWeight(int channel) => AutomaticWeight.Impulse(Data.Space, kernels.Sharpness(channel));

    private static RestoreMethod[] MethodsFor(int factor) => factor > 1
        ? [.. Priors, RestoreMethod.Hessian, RestoreMethod.Wiener]
        : [.. Priors, RestoreMethod.Hessian, RestoreMethod.Wiener, RestoreMethod.RichardsonLucy];

    /// <summary>A few denoising steps cannot undo a blur that spreads over much of the frame, as that of a lensless camera does.</summary>
    public static RestoreMethod UsualMethod(Space space, Psf? psf, int factor, DeconvolveOptions options)
    {
        bool isVolume = space.Axes.Count(axis => axis is { Role: AxisRole.Space, Length: > 1 }) > 2;
        return factor == 1 && (isVolume || psf!.IsOptical) ? RestoreMethod.RichardsonLucy
            : isVolume || AsksForAnObjective(options) || options.Noise is not (null or NoiseModel.Gaussian) || IsWide() ? RestoreMethod.TotalVariation
            : RestoreMethod.PlugAndPlay;

        bool IsWide() => factor == 1 && psf!.ForChannel(0).Lay(space).Shape.Zip(space.Shape).Any(axis => axis.First > Math.Max(axis.Second / 2, 1));
    }

    private void Validate()
    {
        Stack.Require(options.Background, "The background");
        Refuse(
            options.BackgroundImage is not null && options.Background.Values.Any(level => level != 0),
            "Give the background as a level or as a picture, not both.");
        bool weighs = IsGiven(options.Lambda) || IsGiven(options.Sigma) || options.Gain.Values.Any(g => g is not (null or 1));
        Refuse(
            IsIterative && (weighs || options.Solver is not null || options.Noise is not (null or NoiseModel.Poisson)),
            $"Richardson–Lucy{(options.Method is null ? ", the default for a volume or an optical PSF," : "")} takes no lambda, "
            + "sigma, gain, solver or noise other than Poisson. Set its iterations, or choose a method such as tv.");
        Refuse(!IsIterative && !options.Accelerated, "Only Richardson–Lucy has an acceleration to turn off.");
        Refuse(
            Method == RestoreMethod.Wiener && NoiseKind != NoiseModel.Gaussian, "The Wiener filter is for Gaussian noise only.");
    }

    private Result Iterate(Patch picture, Choice choice, SolverOptions limits)
    {
        ((NdArray y, NdArray? dark, double level), int channel) = (Light(picture, choice), Stack.ChannelOf(picture));
        var model = new RichardsonLucyOptions
        {
            Boundary = options.Boundary,
            Accelerated = options.Accelerated,
            Background = level,
            BackgroundImage = dark,
        };
        using var solver = new RichardsonLucy(y, kernels[channel], model, limits.Initial);
        Announce(solver, channel);
        return new Driver(solver, limits).Run(solver.Surrender);
    }

    /// <summary>The data, the background's picture and its level, in linear light.</summary>
    private (NdArray Data, NdArray? Dark, double Level) Light(Patch region, Choice choice) =>
        (Linear(PartOf(Data, region)), backgroundImage is null ? null : Linear(PartOf(backgroundImage, region)), Linear(choice.Background ?? 0));

    private void Announce(Solver solver, int channel)
    {
        announce?.Invoke($"The PSF has {kernels.SizeOf(channel)} samples. "
            + $"The solver's arrays take {(solver.Bytes >> 20) + 1} MiB, and the transforms need about as much again.");
        announce = null;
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
    private double Linear(double stored) => options.SrgbWhite is null
        ? stored
        : Linear(NdArray.Full(Data.Space.Reshaped([1]), stored)).Max();
}
