namespace Imaging;

/// <summary>The settings of a one-call reconstruction. Each has a default that needs no tuning.</summary>
/// <remarks>
/// The pictures along batch axes are solved apart. Those that differ only along <see cref="TimeAxes"/> make one channel, and
/// share their σ and λ. The colours of one picture are not channels in this sense.
/// <para>
/// By default a picture's <see cref="Sensor"/> is estimated and modelled, and its bad samples get no weight. A λ, a σ, a noise
/// model, a solver, a start or a limit fixes the objective instead, and only a sensor that is given is then modelled.
/// </para>
/// </remarks>
public record RestoreOptions
{
    /// <summary>The prior. The default is the one of a few that predicts held-out data best.</summary>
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

    /// <summary>
    /// For the network, whether the noise is correlated between neighbours, as a camera's is after demosaicing and JPEG. σ is
    /// then its level at coarse scales. By default that is measured with σ, and a σ that is given is of white noise.
    /// </summary>
    public PerChannel<bool> Correlated { get; init; }

    /// <summary>What one photon adds to a value, or zero for a sensor whose noise is even. By default it is estimated.</summary>
    public PerChannel<double> Gain { get; init; }

    /// <summary>The sensor's value without light. It is modelled, and stays in the result. By default it is estimated.</summary>
    public PerChannel<double> Offset { get; init; }

    /// <summary>The sensor's standard deviation without light, in the data's units. By default it is estimated.</summary>
    public PerChannel<double> ReadNoise { get; init; }

    /// <summary>The sensor's dark and flat frames: none, one set for all channels, or one for each.</summary>
    public IReadOnlyList<SensorFrames> Frames { get; init; } = [];

    /// <summary>
    /// Whether hot, cold and NaN samples get no weight. By default they get none unless the objective is fixed.
    /// </summary>
    public bool? MendsBadSamples { get; init; }

    /// <summary>
    /// The standard deviation, in samples, of a Gaussian filter; or, for a denoiser, of the filter through which what it has
    /// removed is given back. By default it is chosen on held-out data.
    /// </summary>
    public PerChannel<double> Width { get; init; }

    /// <summary>For denoising, whether neighbours along the first of the <see cref="TimeAxes"/> inform each other.</summary>
    public bool AcrossTime { get; init; }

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

    /// <summary>
    /// Whether the result has its <see cref="Reconstruction.Uncertainty"/>. Each picture is then solved five more times, with the
    /// same choices, on simulated data.
    /// </summary>
    public bool Uncertainty { get; init; }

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

    /// <summary>Whether its method only stands for the default, as in a sample's task, so that a rival may replace it.</summary>
    internal bool KeepsDefault { get; init; }

    /// <summary>Whether the default goes without a rival that refines it, for lack of memory.</summary>
    internal bool IsFrugal { get; init; }

    /// <summary>
    /// The time axis that is solved like a space axis, counted from the end, which a stack of boxes leaves as it is.
    /// </summary>
    internal int? JoinedAxis { get; init; }

    internal bool IsGaussian => Noise is null or NoiseModel.Gaussian;

    /// <summary>Whether a setting is given that only a method with a prior has.</summary>
    internal bool AsksForAPrior => ChannelSetting.Lambda.IsGiven(this) || LambdaRule is not null || Solver is not null;

    /// <summary>Whether a setting is given that only a method with an objective has.</summary>
    internal bool AsksForAnObjective => AsksForAPrior || Iterations.Values.Any(steps => steps is not null)
        || (Tolerance, MaxIterations, Initial) is not (null, null, null);

    /// <summary>Whether a channel's objective is left to the defaults.</summary>
    internal bool IsFree(int channel) =>
        Noise is null && Sigma[channel] is null && Correlated[channel] != true && FixesNothingButTheNoise(channel);

    /// <summary>
    /// Whether they say anything of a channel's sensor. A gain beside Poisson noise is only that of bare counts.
    /// </summary>
    internal bool GivesSensor(int channel) =>
        Offset[channel] is not null || ReadNoise[channel] is not null || (Noise is null && Gain[channel] is not null)
        || (Frames.Count > 0 && Sigma[channel] is null && Noise is null or NoiseModel.Poisson);

    /// <summary>Whether a channel is seen through a sensor, given or estimated.</summary>
    internal bool ModelsSensor(int channel) => GivesSensor(channel) || IsFree(channel)
        || (Noise == NoiseModel.Poisson && Gain[channel] is null && FixesNothingButTheNoise(channel));

    internal SensorFrames? FramesOf(int channel) => Frames.Count == 0 ? null : Frames[Frames.Count == 1 ? 0 : channel];

    /// <summary>The pictures and channels of some data.</summary>
    internal PictureStack StackOf(Space data) =>
        new(data, JoinedAxis is { } joined ? [.. data.ResolveAxes(TimeAxes).Except(data.ResolveAxes([joined]))] : TimeAxes);

    /// <summary>Refuses settings that contradict each other, whatever the task and the method.</summary>
    /// <param name="stack">The data's channels.</param>
    /// <param name="settings">Those that must have one value, or one for each channel.</param>
    internal void Check(PictureStack stack, ChannelSetting[] settings)
    {
        foreach (ChannelSetting setting in settings)
            stack.Require(setting.Get(this), setting.Title, setting.MayBeNegative);
        stack.Require(Iterations, "The number of iterations");
        Refuse.If(
            Frames.Count > 1 && Frames.Count != stack.Channels,
            $"There are frames for {Frames.Count} channels, but the data has {stack.Channels}.");
        Refuse.If(Noise is { } noise && !Enum.IsDefined(noise), $"{Noise} is not a noise model.");
        Refuse.If(Solver is { } solver && !Enum.IsDefined(solver), $"{Solver} is not a solver.");
        Refuse.If(
            Uncertainty && Noise == NoiseModel.Impulse,
            "The uncertainty cannot be estimated for impulse noise, which has no model to simulate it by.");
        Refuse.If(Uncertainty && TimeLimit is not null, "The uncertainty repeats the solve, which a time limit does not allow.");
        Refuse.If(Gain.Values.Contains(0) && Noise == NoiseModel.Poisson, "The gain must be more than zero.");
        Refuse.If(
            Noise is NoiseModel.Gaussian or NoiseModel.Impulse && Array.Exists(ChannelSetting.OfSensor, own => own.IsGiven(this)),
            "A gain applies only to Poisson noise, as do an offset and a read noise.");
        Refuse.If(ChannelSetting.Sigma.IsGiven(this) && !IsGaussian, "The noise level sigma applies only to Gaussian noise.");
        Refuse.If(
            Enumerable.Range(0, stack.Channels).Any(c => Correlated[c] == true && (!IsGaussian || GivesSensor(c))),
            "Correlated noise has a level, sigma, but no sensor and no model other than the Gaussian one.");
        Refuse.If(
            Enumerable.Range(0, stack.Channels).Any(channel => Sigma[channel] is not null && GivesSensor(channel)),
            "A gain, an offset and a read noise describe the noise, and so does sigma. Give those or that.");
    }

    private bool FixesNothingButTheNoise(int channel) => (Lambda[channel], Iterations[channel]) is (null, null)
        && (LambdaRule, Solver, Tolerance, MaxIterations, Initial) is (null, null, null, null, null);
}

/// <summary>How far a reconstruction has come.</summary>
/// <param name="Fraction">An estimate of the share of all work that is done, from 0 to 1. It never falls.</param>
/// <param name="Picture">Which picture is being solved, from 0.</param>
/// <param name="Pictures">How many there are.</param>
/// <param name="Latest">The solver's own measurement on that picture.</param>
public readonly record struct RestoreProgress(double Fraction, int Picture, int Pictures, Measurement Latest);
