namespace Imaging;

/// <summary>Fills missing samples from the prior. With λ = 0 the known samples are kept as they are.</summary>
public sealed class InpaintTask : RestoreTask
{
    /// <summary>The widest hole that tiles fill alike on both sides of a cut.</summary>
    internal const int WidestHole = 32;

    private readonly InpaintOptions options;

    /// <summary>Sets up <see cref="Restore.Inpaint"/> for data of a space.</summary>
    public InpaintTask(Space damaged, InpaintOptions options)
        : base(damaged, options, UsualMethod(options), Offered(options))
    {
        this.options = options;
        double? delta = options.Delta;
        bool hasDataTerm = ChannelSetting.Lambda.IsGiven(options) || ChannelSetting.Sigma.IsGiven(options) || !options.IsGaussian;
        Refuse.If(options is { Known: not null, Missing: not null }, "Mark the known samples or the missing ones, not both.");
        Refuse.If(delta is < 0 or double.NaN or double.PositiveInfinity, Invariant($"Delta must be zero or more, not {delta}."));
        Refuse.If(delta is not null && hasDataTerm, "Delta replaces the data term, so it takes no lambda, sigma or noise model.");
        CheckInitial();
    }

    /// <summary>Whether its pictures are only parts of the job's.</summary>
    internal bool IsPart { get; private init; }

    internal override IEnumerable<object?> Key => [options.Known, options.Missing, options.Delta];

    internal override double StepCost => FourierStep;

    /// <summary>A tile that lies within a hole is filled with its sample's mean.</summary>
    internal override bool Calibrates => true;

    internal override bool HasSensor => true;

    internal override bool IsFree(int channel) => ((InpaintOptions)Options).Delta is null && base.IsFree(channel);

    internal override RestoreTask With(Space data, RestoreOptions options) => new InpaintTask(data, (InpaintOptions)options);

    internal override Observation Observe(NdArray data, Choices known) =>
        new DamagedData(this, data, Develop(data, known), known);

    internal override bool IsOpen(int channel) => options.Delta is null && base.IsOpen(channel);

    /// <summary>One ball around all the known samples joins them, so it forbids a cut.</summary>
    internal override long? Halo(int axis, long reach) => options.Delta > 0 ? null : AlongSpace(axis, reach + WidestHole);

    internal override RestoreTask Narrow(Excerpt part)
    {
        var own = (InpaintOptions)OptionsFor(part);
        return new InpaintTask(part.Space, own with { Known = Take(options.Known), Missing = Take(options.Missing) })
        {
            IsPart = part.CutsPictures,
        };

        NdArray? Take(NdArray? mask) => mask is null ? null : part.Take(mask, "The mask", Masks.Marked);
    }

    internal override NdArray Screen(NdArray data) => Develop(data, Choices.None).Values;

    internal override RestoreTask Miniature(Space like, RestoreOptions options) => With(like, (InpaintOptions)options with
    {
        Known = Noise.Bernoulli(like.To(like.Type.Real).To(Device.Cpu), 0.9, seed: 0),
        Missing = null,
    });

    /// <summary>The pixels, with NaN where they are missing or bad.</summary>
    private Exposure Develop(NdArray data, Choices calibration)
    {
        using NdArray known = KnownIn(data);
        using NdArray values = Masks.Keep(data, known, elsewhere: 0).RequireFinite("The known part of the picture");
        return Expose(Masks.Keep(values, known, elsewhere: double.NaN), calibration, hasHoles: true);
    }

    /// <summary>1 where a sample is known.</summary>
    private NdArray KnownIn(NdArray data)
    {
        NdArray known = Masks.Numbers(data.RequireReal("Inpainting"));
        if ((options.Known ?? options.Missing) is not { } mask)
            return known;
        using NdArray marked = Masks.Marked(mask, data.Space);
        using NdArray? unmarked = options.Known is null ? 1 - marked : null;
        return known.SetProduct(known, unmarked ?? marked);
    }

    private static RestoreMethod UsualMethod(InpaintOptions options) =>
        options.AsksForAnObjective || options.Delta is not null || options.Noise == NoiseModel.Impulse
            ? RestoreMethod.TotalVariation
            : RestoreMethod.PlugAndPlay;

    private static Method[] Offered(InpaintOptions options)
    {
        // NESTA is made for a noise ball, so it gets one unless it is given a weight.
        bool fitsBall = options.Solver == SolverKind.Nesta && !ChannelSetting.Lambda.IsGiven(options) && options.IsGaussian;

        // ADMM's x-step reaches across a hole at once. The primal-dual method's residual falls before a wide one is filled.
        IEnumerable<Method> priors = Methods.Priors(new() { Tolerance = 1e-3 }, looseTolerance: 1e-3)
            .Select(prior => prior with { UsualSolver = SolverKind.Admm, FitsNoiseBall = fitsBall });
        return [.. priors, Methods.PlugAndPlay];
    }
}
