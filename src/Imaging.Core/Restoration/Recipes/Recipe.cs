namespace Imaging;

/// <summary>What sets one reconstruction of an array apart from another. <see cref="StackSolver"/> does the rest.</summary>
internal abstract partial class Recipe
{
    /// <param name="data">The array.</param>
    /// <param name="options">They are checked against it.</param>
    /// <param name="usual">The method unless the options name one, or a denoiser.</param>
    /// <param name="methods">Those that it offers.</param>
    protected Recipe(NdArray data, RestoreOptions options, RestoreMethod usual, RestoreMethod[] methods)
    {
        (Data, Options, Method) = (data, options, options.MethodOr(usual));
        Stack = new PictureStack(data.Space, options.TimeAxes);
        Stack.Require(options.Lambda, "The weight lambda");
        Stack.Require(options.Sigma, "The noise level sigma");
        Stack.Require(options.Gain, "The gain");
        Stack.Require(options.Iterations, "The number of iterations");
        Refuse(!methods.Contains(Method), $"The method must be one of {string.Join(", ", methods)}, not {Method}.");
        Refuse(!Enum.IsDefined(NoiseKind), $"{NoiseKind} is not a noise model.");
        Refuse(options.Solver is { } solver && !Enum.IsDefined(solver), $"{options.Solver} is not a solver.");
        Refuse(options.Gain.Values.Contains(0), "The gain must be more than zero.");
        Refuse(IsGiven(options.Gain) && NoiseKind != NoiseModel.Poisson, "A gain applies only to Poisson noise.");
        Refuse(
            IsGiven(options.Sigma) && NoiseKind != NoiseModel.Gaussian, "The noise level sigma applies only to Gaussian noise.");
        Refuse(options.Denoiser is not null && Method != RestoreMethod.PlugAndPlay, "A denoiser applies only to plug-and-play.");
        Refuse(
            Method == RestoreMethod.PlugAndPlay && (NoiseKind == NoiseModel.Impulse || options.LambdaRule is not null),
            "Plug-and-play takes Gaussian or Poisson noise, and no rule for lambda. Choose a method such as tv.");
    }

    public NdArray Data { get; }

    public RestoreOptions Options { get; }

    public RestoreMethod Method { get; }

    public PictureStack Stack { get; }

    public virtual Space ResultSpace => Data.Space;

    /// <summary>When to stop, unless the caller says otherwise.</summary>
    public abstract SolverOptions Defaults { get; }

    /// <summary>Doubts that concern the whole array.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>What a checkpoint must know of the job besides its data and options.</summary>
    public virtual IEnumerable<object?> Particulars => [];

    /// <summary>The memory that solving one picture takes.</summary>
    public virtual long PictureBytes => Footprint.Of(Stack.PictureSpace(ResultSpace), Method, Options, null, inverts: true);

    /// <summary>The job's checkpoint, if it has one.</summary>
    public Journal? Journal { get; set; }

    /// <summary>The methods that suit any model.</summary>
    protected static RestoreMethod[] Priors =>
        [RestoreMethod.TotalVariation, RestoreMethod.TotalGeneralizedVariation, RestoreMethod.Wavelet, RestoreMethod.PlugAndPlay];

    protected NoiseModel NoiseKind => Options.Noise ?? NoiseModel.Gaussian;

    /// <summary>Reconstructs one picture. The start in the limits, if any, has the result's shape and units.</summary>
    public virtual Result Solve(Patch picture, Choice choice, SolverOptions limits) =>
        Formulate(picture, choice, limits.Initial).Solve(Options, choice, limits);

    /// <inheritdoc cref="Reconstruction.Misfit"/>
    public virtual NdArray? Misfit(Patch picture, Choice choice, NdArray solution)
    {
        Formulation problem = Formulate(picture, choice, solution);
        return problem.Misfit(problem.Start!);
    }

    /// <summary>A part of an array with the data's batch axes, on the data's device. It can be disposed.</summary>
    public NdArray PartOf(NdArray array, Patch region)
    {
        var space = new Space(array.Space.Axes.Zip(region.Shape, (axis, length) => axis with { Length = length }), array.Type, Data.Device);
        if (space.Length == array.Length && (array.Device == Data.Device || (array.Device.IsHost && Data.Device.IsHost)))
            return array.Reshape(array.Space.To(Data.Device));
        NdArray part = NdArray.Uninitialized(space);
        using NdArray slice = array.Slice(region.Start, region.Shape);
        slice.CopyTo(part);
        return part;
    }

    /// <summary>Refuses the settings that a method without a prior would ignore.</summary>
    /// <param name="name">The method's.</param>
    /// <param name="iterates">Whether it has steps to limit.</param>
    protected void RefusePriorSettings(string name, bool iterates) => Refuse(
        IsGiven(Options.Lambda) || IsGiven(Options.Sigma) || Options is not { LambdaRule: null, Solver: null }
            || (!iterates && AsksForAnObjective(Options)),
        $"{name} takes no lambda, sigma{(iterates ? " or solver" : ", solver, start or limits")}. Choose a method such as tv.");

    /// <summary>Whether a setting is given that only a method with an objective has.</summary>
    protected static bool AsksForAnObjective(RestoreOptions options) =>
        IsGiven(options.Lambda) || options.Iterations.Values.Any(steps => steps is not null)
        || options is not { LambdaRule: null, Solver: null, Tolerance: null, MaxIterations: null, Initial: null };

    protected static bool IsGiven(PerChannel<double> setting) => setting.Values.Any(value => value is not null);

    protected static void Refuse(bool wrong, string message)
    {
        if (wrong)
            throw new ArgumentException(message);
    }

    /// <summary>The problem of one picture, or of a part of it for a trial.</summary>
    protected abstract Formulation Formulate(Patch region, Choice choice, NdArray? initial);
}
