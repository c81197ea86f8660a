namespace Imaging;

/// <summary>The settings of a one-call reconstruction. Each has a default that needs no tuning.</summary>
/// <remarks>
/// The pictures along batch axes are solved apart. Those that differ only along <see cref="TimeAxes"/> make one channel, and
/// share their σ and λ. The colours of one picture are not channels in this sense.
/// </remarks>
public record RestoreOptions
{
    /// <summary>The prior. The default is the best general choice for the input.</summary>
    public RestoreMethod? Method { get; init; }

    /// <summary>
    /// For <see cref="RestoreMethod.PlugAndPlay"/>, which it makes the default method. By default it is the network.
    /// </summary>
    public Denoiser? Denoiser { get; init; }

    /// <summary>The data term; by default Gaussian, except for Richardson–Lucy.</summary>
    public NoiseModel? Noise { get; init; }

    /// <summary>The weight λ of the prior. By default it is searched for.</summary>
    public PerChannel<double> Lambda { get; init; }

    /// <summary>How that search judges a weight. The default is the best for the kind of problem.</summary>
    public WeightRule? LambdaRule { get; init; }

    /// <summary>The standard deviation σ of Gaussian noise. By default it is estimated, where λ needs it.</summary>
    public PerChannel<double> Sigma { get; init; }

    /// <summary>For Poisson noise, what one photon adds to a value. By default it is estimated, where λ needs it.</summary>
    public PerChannel<double> Gain { get; init; }

    /// <summary>Whether the result must be zero or more.</summary>
    public bool NonNegative { get; init; }

    /// <summary>The batch axes along which the same channels repeat.</summary>
    public IReadOnlyList<int> TimeAxes { get; init; } = [];

    /// <summary>
    /// Whether each time point makes its own automatic choices, at the cost of results that are not comparable.
    /// </summary>
    public bool TuneEach { get; init; }

    /// <summary>The solver. By default the objective's structure decides.</summary>
    public SolverKind? Solver { get; init; }

    /// <summary>
    /// The relative duality gap, or else residual, at which each picture is done. Zero runs to the limit. The default is the
    /// method's.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The most steps for each picture. The default is the method's.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>An exact number of steps. It replaces <see cref="Tolerance"/> and <see cref="MaxIterations"/>.</summary>
    public PerChannel<int> Iterations { get; init; }

    /// <summary>A limit on the time for all pictures together.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Where the solver starts. It has the shape of the result.</summary>
    public NdArray? Initial { get; init; }

    /// <summary>Whether the result has its <see cref="Reconstruction.Misfit"/>, which a report shows.</summary>
    public bool KeepMisfit { get; init; }

    /// <summary>Called on the solving thread, each time that the solver measures itself.</summary>
    public Action<RestoreProgress>? Progress { get; init; }

    /// <summary>Stops the work. The result then holds what was reached, and says that it was cancelled.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Where the work saves itself, and goes on from.</summary>
    public Checkpoint? Checkpoint { get; init; }

    /// <summary>
    /// The bytes that its arrays may take; by default the device's. A reconstruction that needs more throws
    /// <see cref="InsufficientMemoryException"/> before it starts, and a <see cref="TiledJob"/> makes tiles that fit.
    /// <see cref="MemoryRefusal.NeededBytes"/> then tells what would do.
    /// </summary>
    public long? Memory { get; init; }

    internal bool IsGaussian => Noise is null or NoiseModel.Gaussian;

    /// <summary>Whether a setting is given that only a method with a prior has.</summary>
    internal bool AsksForAPrior => ChannelSetting.Lambda.IsGiven(this) || LambdaRule is not null || Solver is not null;

    /// <summary>Whether a setting is given that only a method with an objective has.</summary>
    internal bool AsksForAnObjective => AsksForAPrior || Iterations.Values.Any(steps => steps is not null)
        || (Tolerance, MaxIterations, Initial) is not (null, null, null);

    /// <summary>Refuses settings that contradict each other, whatever the task and the method.</summary>
    internal void Check()
    {
        Refuse.If(Noise is { } noise && !Enum.IsDefined(noise), $"{Noise} is not a noise model.");
        Refuse.If(Solver is { } solver && !Enum.IsDefined(solver), $"{Solver} is not a solver.");
        Refuse.If(Gain.Values.Contains(0), "The gain must be more than zero.");
        Refuse.If(ChannelSetting.Gain.IsGiven(this) && Noise != NoiseModel.Poisson, "A gain applies only to Poisson noise.");
        Refuse.If(ChannelSetting.Sigma.IsGiven(this) && !IsGaussian, "The noise level sigma applies only to Gaussian noise.");
    }
}

/// <summary>How far a reconstruction has come.</summary>
/// <param name="Fraction">An estimate of the share of all work that is done, from 0 to 1. It never falls.</param>
/// <param name="Picture">Which picture is being solved, from 0.</param>
/// <param name="Pictures">How many there are.</param>
/// <param name="Latest">The solver's own measurement on that picture.</param>
public readonly record struct RestoreProgress(double Fraction, int Picture, int Pictures, Measurement Latest);
