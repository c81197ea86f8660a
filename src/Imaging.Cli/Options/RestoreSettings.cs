using System.CommandLine;

namespace Imaging.Cli;

/// <summary>The options that reconstructions share.</summary>
internal static class RestoreSettings
{
    public static readonly Setting Lambda = new(
        "--lambda",
        "L|auto",
        "Weight of the prior: larger is smoother. One value, or one for each channel (3/5/2). Default: auto.");

    public static readonly Setting Sigma = new(
        "--sigma", "S|auto", "Standard deviation of the noise, in the file's units; it sets an automatic lambda. Default: auto.");

    public static readonly Setting Report = new(
        "--report", "FILE.html", "Writes a page with pictures, plots and settings. A batch adds each input's name.")
    {
        IsRecorded = false,
    };

    public static readonly Setting Uncertainty = new(
        "--uncertainty",
        "FILE",
        "Writes each sample's expected error, as a standard deviation. It takes five more solves. A batch adds each name.")
    {
        IsRecorded = false,
    };

    public static readonly Setting Initial = new("--initial", "FILE", "Where the solver starts.") { IsAdvanced = true };

    public static readonly Setting Iterations =
        new("--iterations", "N", "Takes exactly N steps. One value, or one for each channel.") { IsAdvanced = true };

    private static readonly Setting NoiseKind = new(
        "--noise", "gaussian|poisson|impulse", "Fixes the data term: squared error, Kullback-Leibler or absolute error.");

    public static readonly Setting Gain =
        new("--gain", "G|auto", "The counts per photon; 0 for even noise. Default: auto; 1 with --noise poisson.");

    public static readonly Setting Width = new(
        "--width", "W|auto", "In samples: of the gaussian filter, or of the one that gives back what a denoiser removed.")
    {
        IsAdvanced = true,
    };

    public static readonly Setting Correlated = new(
        "--correlated", "yes|no|auto", "Whether the noise is coarse, as demosaicing leaves it. Default: auto; no with --sigma.")
    {
        IsAdvanced = true,
    };

    private static readonly Flag NonNegative = new("--nonnegative", "Keeps the result at zero or above.") { IsRecorded = true };

    private static readonly Setting Tune = new(
        "--tune", "first|each", "Makes automatic choices on the first input (the default), or for each input and time point.")
    {
        IsAdvanced = true,
    };

    private static readonly Setting Rule = new(
        "--lambda-rule",
        "sure|gcv|whiteness|discrepancy|held-out|guess",
        "How an automatic lambda is judged; guess takes a formula, at once.")
    {
        IsAdvanced = true,
    };

    private static readonly Setting Solver =
        new("--solver", "auto|admm|pdhg|fista|pogm|nesta|conesta", "The algorithm. Default: auto.") { IsAdvanced = true };

    private static readonly Setting Tolerance =
        new("--tolerance", "T", "The relative gap, or else residual, at which to stop; 0 runs to the limit.")
        {
            IsAdvanced = true,
        };

    private static readonly Setting MaxIterations = new("--max-iterations", "N", "The most steps to take.") { IsAdvanced = true };

    /// <summary>All that a reconstruction takes besides its own, in the order of the help.</summary>
    public static Option[] All =>
    [
        Lambda, Sigma, NoiseKind, Gain, NonNegative, .. DenoiserSettings.Options,
        Report, Uncertainty, .. OutputOptions.All, .. InputOptions.All,
        Tune, Rule, Solver, Initial, Tolerance, MaxIterations, Iterations, InputOptions.Precision, .. Machine.Options,
        .. ScaleSettings.Options,
    ];

    /// <summary>The path of <c>--report</c>, if it was given.</summary>
    public static string? ReportPath(Arguments arguments)
    {
        if (arguments.Text(Report) is not { } path)
            return null;
        bool isPage = Path.GetExtension(path).ToLowerInvariant() is ".html" or ".htm";
        return isPage && Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)))
            ? path
            : throw new ArgumentException($"--report must name an .html file in a folder that exists, unlike {path}.");
    }

    public static T Read<T>(Arguments arguments, Setting method)
        where T : RestoreOptions, new()
    {
        NoiseModel? noise = Named<NoiseModel>(arguments.Choice(NoiseKind));
        bool hasSensor = arguments.Offers(SensorSettings.Offset);
        if (arguments.Has(Gain) && noise != NoiseModel.Poisson && !(hasSensor && noise is null))
        {
            throw new ArgumentException(hasSensor
                ? "--gain applies only to photon noise. Leave out --noise, or give --noise poisson."
                : "--gain applies only with --noise poisson.");
        }

        if (arguments.Has(Sigma) && noise is not (null or NoiseModel.Gaussian))
            throw new ArgumentException("--sigma applies only to Gaussian noise. Give --lambda, or --gain for Poisson noise.");
        if (arguments.Has(Iterations) && (arguments.Has(Tolerance) || arguments.Has(MaxIterations)))
            throw new ArgumentException("--iterations fixes the number of steps. Leave out --tolerance and --max-iterations.");
        string? name = arguments.Choice(method);
        bool isBare = noise == NoiseModel.Poisson && !SensorSettings.Given.Any(arguments.Has);
        PerChannel<double> usualGain = isBare ? new(1) : default;
        var options = new T
        {
            Method = name is null ? null : Enum.GetValues<RestoreMethod>().Single(known => Words.Of(known) == name),
            Noise = noise,
            Gain = arguments.Get(Gain, Values.PerChannel(noise is null ? Values.NotNegative : Values.Positive)) ?? usualGain,
            Width = arguments.Get(Width, Values.PerChannel(Values.NotNegative)) ?? default,
            Solver = arguments.Choice(Solver) switch
            {
                null or "auto" => null,
                "pdhg" => SolverKind.PrimalDual,
                string other => Named<SolverKind>(other),
            },
            Denoiser = DenoiserSettings.Read(arguments),
            LambdaRule = Named<WeightRule>(arguments.Choice(Rule)),
            Lambda = arguments.Get(Lambda, Values.PerChannel(Values.NotNegative)) ?? default,
            Sigma = arguments.Get(Sigma, Values.PerChannel(Values.NotNegative)) ?? default,
            KeepMisfit = arguments.Has(Report),
            Uncertainty = arguments.Has(Uncertainty),
            NonNegative = arguments.Has(NonNegative),
            TuneEach = arguments.Choice(Tune) == "each",
            Tolerance = arguments.Get(Tolerance, Values.NotNegative),
            MaxIterations = arguments.Get(MaxIterations, Values.Count(1)),
            Iterations = arguments.Get(Iterations, Values.PerChannel(Values.Count(1))) ?? default,
        };
        return hasSensor ? SensorSettings.AddTo(options, arguments) : options;
    }

    /// <summary>The member that a choice spells in lower case, with hyphens between its words.</summary>
    private static T? Named<T>(string? choice)
        where T : struct, Enum => choice is null ? null : Enum.Parse<T>(choice.Replace("-", ""), ignoreCase: true);
}
