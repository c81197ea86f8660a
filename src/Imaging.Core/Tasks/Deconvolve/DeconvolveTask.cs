namespace Imaging;

/// <summary>Undoes a blur; and for an upscaling, also the sampling that followed it.</summary>
public sealed partial class DeconvolveTask : RestoreTask
{
    internal const string BackgroundName = "The background";

    private const string FrugalWarning =
        "There was too little memory to try the network (rl-pnp), which often gives a better result.";

    /// <summary>The longest side of a miniature's PSF. A blur of that size already goes through the FFT.</summary>
    private const int MiniatureKernel = 9;

    /// <summary>A trial's box in a volume is as long as the PSF, up to this. At 64, widefield stacks stopped too soon.</summary>
    private const int TrialSide = 96;

    private static readonly ChannelSetting Background = new(
        "background",
        BackgroundName,
        options => ((DeconvolveOptions)options).Background,
        (options, values) => (DeconvolveOptions)options with { Background = values })
    {
        DependsOnNoise = false,
    };

    private static readonly ChannelSetting PsfError = new(
        Choices.ModelErrorName,
        "The PSF's error",
        options => ((DeconvolveOptions)options).PsfError,
        (options, values) => (DeconvolveOptions)options with { PsfError = values });

    private static readonly ChannelSetting PsfScale = new(
        Choices.PsfScaleName,
        "The PSF's scale",
        options => ((DeconvolveOptions)options).PsfScale,
        (options, values) => (DeconvolveOptions)options with { PsfScale = values });

    private readonly DeconvolveOptions options;
    private readonly Psf? psf;

    /// <summary>Sets up <see cref="Restore.Deconvolve"/> for data of a space.</summary>
    public DeconvolveTask(Space blurred, Psf psf, DeconvolveOptions options)
        : this(blurred, psf ?? throw new ArgumentNullException(nameof(psf)), factor: 1, options, kernels: null)
    {
    }

    /// <param name="data">The space of the measurements.</param>
    /// <param name="psf">Null for the mean over a coarse pixel.</param>
    /// <param name="factor">How many times finer the result is.</param>
    /// <param name="options">The rest.</param>
    /// <param name="kernels">Gives the kernels for a picture's sampling, if they have been computed already.</param>
    private DeconvolveTask(Space data, Psf? psf, int factor, DeconvolveOptions options, Func<Resampling, ChannelKernels>? kernels)
        : base(
            data, options, options.Method ?? UsualMethod(data, psf, factor, options), Offered(factor, psf),
            Background, PsfError, PsfScale)
    {
        this.options = options;
        this.psf = psf;
        Factor = factor;
        Refuse.If(
            options.BackgroundImage is not null && options.Background.Values.Any(level => level != 0),
            "Give the background as a level or as a picture, not both.");
        Refuse.If(options.PsfScale.Values.Any(scale => scale is 0 or > 1), "The PSF's scale must be above 0, and at most 1.");
        Refuse.If(!options.Accelerated && !Method.ChoosesItsSteps, "Only Richardson–Lucy has an acceleration to turn off.");
        Refuse.If(Method.Kind == RestoreMethod.Points && !HasSensor, "The method for points needs counts in linear light.");
        Refuse.If(
            Method.Refines && !(HasSensor && Data.ExtendedAxes > 2),
            "Richardson–Lucy with the network needs a stack of counts in linear light. For a picture, choose pnp.");
        Refuse.If(
            options is { Uncertainty: true, SrgbWhite: not null, Noise: NoiseModel.Poisson },
            "The uncertainty cannot be estimated for Poisson noise in sRGB values. Leave the noise Gaussian.");
        PsfSearch.Check(psf, Data, factor, options);
        ResultSpace = Resampling.Finer(Data, factor);
        var sampling = new Resampling(Layout.PictureSpace(ResultSpace), factor);
        CheckHaze();
        Kernels = kernels?.Invoke(sampling) ?? LayKernels(sampling);
        CheckInitial();
    }

    /// <inheritdoc/>
    public override Space ResultSpace { get; }

    internal override IReadOnlyList<string> Warnings =>
        [.. Found?.Warnings ?? [], .. Kernels.Warnings, .. options.IsFrugal ? [FrugalWarning] : Array.Empty<string>()];

    internal int Factor { get; }

    internal ChannelKernels Kernels { get; }

    internal bool IsOptical => psf?.IsOptical == true;

    internal override IEnumerable<object?> Key =>
    [
        options.Boundary, options.Background, options.BackgroundImage, options.Saturation, options.SrgbWhite, options.Accelerated,
        Factor, .. Enumerable.Range(0, Layout.Channels).Select(Kernels.KernelOf), .. Kernels.FieldKey, .. HazeKey,
        .. Scan is { } scan ? [$"skew {scan}"] : Array.Empty<object>(),
    ];

    internal override NdArray[] Companions => [.. new[] { options.BackgroundImage, options.Initial }.OfType<NdArray>()];

    internal override long ModelBytes => (MayHoldNarrowerKernels ? 2 : 1) * Kernels.Bytes;

    internal override string Thrift => IsOptical && !HasCoarseHaze
        ? $" Its PSF of {Kernels.SizeOf(0)} samples surrounds every tile, and size= makes that smaller.{HazeAdvice}"
        : "";

    internal override double StepCost => Kernels.Transforms * FourierStep * ResultSpace.Length / Data.Length;

    internal override bool HasSensor => JudgesItself && ((DeconvolveOptions)Options).SrgbWhite is null;

    internal override Skew? Scan => (psf?.ForChannel(0) as SkewedPsf)?.Scan;

    internal override bool JudgesItself => !Data.IsComplex;

    /// <summary>
    /// Most of what an upscaling finds was never measured, so it cannot be tested. Nor can held-out data rank methods under an
    /// estimated blur.
    /// </summary>
    private protected override RestoreMethod[] RivalKinds => Method.Kind switch
    {
        _ when Factor > 1 || !JudgesItself || IsEstimate(psf) => [],
        RestoreMethod.PlugAndPlay when HasSensor => [RestoreMethod.Wiener, RestoreMethod.Points],
        RestoreMethod.PlugAndPlay => [RestoreMethod.Wiener],
        RestoreMethod.RichardsonLucy when options.Accelerated && HasSensor && NetworkPlan.IsVolume(Data) =>
            [RestoreMethod.Gaussian, RestoreMethod.RichardsonLucyWithNetwork],
        RestoreMethod.RichardsonLucy when options.Accelerated => [RestoreMethod.Gaussian],
        _ => [],
    };

    private bool MayHoldNarrowerKernels => PsfScale.IsGiven(options) || Enumerable.Range(0, Layout.Channels).Any(IsScaleOpen);

    /// <summary>Sets up <see cref="Restore.Upscale"/> for data of a space.</summary>
    public static DeconvolveTask Upscaling(Space coarse, int factor, Psf? psf, DeconvolveOptions options) => factor >= 2
        ? new(coarse, psf?.RequireUniform("An upscaling"), factor, options, kernels: null)
        : throw new ArgumentException($"The factor must be 2 or more, not {factor}.");

    internal override RestoreTask With(Space data, RestoreOptions options)
    {
        bool isAlike = data.Equals(Data) && options.TimeAxes.SequenceEqual(Options.TimeAxes);
        isAlike &= SplitsAlike((DeconvolveOptions)options);
        return new DeconvolveTask(data, psf, Factor, (DeconvolveOptions)options, isAlike ? _ => Kernels : null) { Found = Found };
    }

    internal override Observation Observe(NdArray data, Choices known) => new BlurredData(this, Expose(data, known), known);

    internal override bool IsOpen(int channel) => base.IsOpen(channel) || options.Background[channel] is null;

    /// <summary>Whether the options leave a channel's <see cref="DeconvolveOptions.PsfScale"/> to the data.</summary>
    internal bool IsScaleOpen(int channel) =>
        Factor == 1 && IsFree(channel) && !IsEstimate(psf)
        && options.PsfScale[channel] is null && options.PsfError[channel] is null;

    internal override long? Halo(int axis, long reach) => CanCut(axis) ? InData(reach + Kernels.Halo(axis)) : null;

    internal override long? WidestHalo(int axis, long reach) => CanCut(axis) ? InData(reach + Kernels.WidestHalo(axis)) : null;

    internal override Patch ToResult(Patch region)
    {
        return new(Finer(region.Start), Finer(region.Shape));

        long[] Finer(long[] coarse) =>
            [.. coarse.Select((length, axis) => length * (ResultSpace.Shape[axis] / Data.Shape[axis]))];
    }

    internal override RestoreTask Narrow(Excerpt part)
    {
        DeconvolveOptions own = (DeconvolveOptions)OptionsFor(part) with
        {
            BackgroundImage = options.BackgroundImage is { } dark
                ? part.Take(dark, BackgroundName, (box, space) => Masks.Spread(box, space, BackgroundName))
                : null,
            Announce = null,

            // What lies beyond a part of the picture is unknown, whatever lies beyond the whole.
            Boundary = part is { IsTrial: true, CutsPictures: true } ? Boundary.Valid : options.Boundary,
        };
        return new DeconvolveTask(part.Space, psf, Factor, own, sampling => part is { IsTrial: true, CutsPictures: true }
            ? Kernels.For(part, sampling, SpansIn(part.Space))
            : Kernels.For(part, sampling));
    }

    /// <summary>The contrast and the levels that count are those of the picture, without its dark frame.</summary>
    internal override NdArray Screen(NdArray data)
    {
        if (options.BackgroundImage is not { } image)
            return base.Screen(data);
        NdArray dark = Masks.Spread(image, data.Space, BackgroundName);
        return dark.SetCombination(1, base.Screen(data), -1, dark);
    }

    internal override long[] LeastCrop(int channel) => [.. Kernels.ShapeOf(channel).Select(length => 4 * length / Factor)];

    internal override long[] LeastTrial(int channel) =>
        [.. Kernels.Widest.Select(length => Data.ExtendedAxes > 2 ? Math.Min(length, TrialSide) : 3 * length)];

    internal override long TrialExtent(Space box) =>
        box.Length < Layout.PictureSpace(Data).Length ? FrameFor(box, SpansIn(box)).Bytes : Extent(box);

    /// <summary>An upscaling's pixels are too coarse for its PSF to say how a point looks.</summary>
    internal override double Steepness(int channel) =>
        Factor > 1 ? base.Steepness(channel) : LoneSamples.Steepness(Kernels.SharpestOf(channel));

    /// <summary>The unknown is grown by the PSF, and then to a length that the FFT likes.</summary>
    internal override Space Frame(Space region) => HasCoarseHaze ? HazyFrame(region) : FrameFor(region, Kernels.Widest);

    internal override RestoreTask Miniature(Space like, RestoreOptions options)
    {
        int[] axes = like.AxesOf(AxisRole.Space);
        long[] shape = [.. like.Shape];
        long[] spans = [.. Kernels.Widest.Select(length => Math.Min(length, MiniatureKernel))];
        foreach (int axis in axes.Where(axis => shape[axis] > MiniatureKernel))
        {
            // A frame that needs no padding shows the same count for a solver that pads and for one that does not.
            long frame = SpectralTransform.GoodLength(Math.Max(shape[axis], Factor * MiniatureKernel) + spans[axis] - 1);
            shape[axis] = (frame - spans[axis] + 1) / Factor;
        }

        Space small = Data.WithShape(shape);
        var kernel = new Space([.. axes.Select(axis => spans[axis])]);
        DeconvolveOptions own = (DeconvolveOptions)options with
        {
            BackgroundImage = this.options.BackgroundImage is null ? null : NdArray.Full(small, 1),
            Saturation = this.options.Saturation is null ? null : Miniatures.Level,
            Method = Method.Refines ? RestoreMethod.RichardsonLucy : options.Method,
            Announce = null,
            FitsPsf = false,
        };
        Psf blur = MiniatureField.Like([.. Kernels.Fields], kernel) ?? Psf.Measured(Miniatures.Values(kernel));
        return new DeconvolveTask(small, HasCoarseHaze ? HazyPsf.Miniature(blur, small) : blur, Factor, own, kernels: null);
    }

    private static Method[] Offered(int factor, Psf? psf)
    {
        // Residuals ten times smaller changed the PSNR by 0.02 dB at most.
        var stopping = new SolverOptions { Tolerance = 3e-3 };
        Method[] withPriors =
        [
            .. Methods.Priors(stopping, looseTolerance: 3e-2),
            IsEstimate(psf) ? EstimatedPsf.Method : Methods.PlugAndPlay,
            Methods.Hessian with { Stopping = stopping },
            Methods.Wiener with { Stopping = stopping },
        ];
        RichardsonLucyMethod[] counting =
            [new(RestoreMethod.RichardsonLucy), new(RestoreMethod.Points), new LightPriorMethod()];
        return factor > 1 ? withPriors : [.. withPriors, .. counting, Methods.Gaussian];
    }

    private static RestoreMethod UsualMethod(Space data, Psf? psf, int factor, DeconvolveOptions options)
    {
        bool isVolume = data.ExtendedAxes > 2;
        if (factor == 1 && (isVolume || psf!.IsOptical))
            return RestoreMethod.RichardsonLucy;
        bool needsPrior = isVolume || psf is EstimatedPsf { IsLine: true } || options.AsksForAnObjective || !options.IsGaussian;
        return needsPrior || (factor == 1 && IsWide(psf!, data)) ? RestoreMethod.TotalVariation : RestoreMethod.PlugAndPlay;
    }

    /// <summary>A few denoising steps cannot undo a blur over much of the frame, such as that of a lensless camera.</summary>
    private static bool IsWide(Psf psf, Space data) =>
        psf.ForChannel(0).ShapeIn(data).Zip(data.Shape).Any(axis => axis.First > Math.Max(axis.Second / 2, 1));

    private Space FrameFor(Space region, long[] spans)
    {
        long[] shape = ToResult(Patch.Whole(Layout.PictureSpace(region))).Shape;
        foreach (int axis in Data.AxesOf(AxisRole.Space))
        {
            if (spans[axis] > 1 && options.Boundary != Boundary.Periodic)
                shape[axis] = SpectralTransform.GoodLength(shape[axis] + spans[axis] - 1);
        }

        return ResultSpace.WithShape(shape);
    }

    /// <summary>
    /// The lengths of a kernel in a trial's box. What comes from further away is smooth, and the box's margin explains it.
    /// </summary>
    private long[] SpansIn(Space box) =>
        [.. Kernels.Widest.Select((length, axis) => Math.Min(length, (Factor * box.Shape[axis]) | 1))];

    /// <summary>A periodic blur joins opposite edges, so it forbids a cut.</summary>
    private bool CanCut(int axis) => Data.Axes[axis].Role == AxisRole.Space && options.Boundary != Boundary.Periodic;

    /// <summary>A distance in the result's samples, as one in the data's.</summary>
    private long InData(long distance) => (distance + Factor - 1) / Factor;
}
