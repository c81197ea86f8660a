using System.Diagnostics;
using Imaging.Regression;

namespace Imaging.Cli;

internal sealed class FitCommand() : Verb(
    "fit",
    "Fits a linear model to a table, or to a stack of pictures: the mean loss plus lambda times a penalty, with a free intercept.",
    "TABLE --target COLUMN -o OUT",
    [Target, LossName, PenaltyName, Lambda, Ratio, Images, Region, Ignore, Free, Weights, Events, OutputOptions.Output, Width, Tolerance,
        MaxIterations, Precision])
{
    private static readonly Setting Target = new("--target", "COLUMN", "What to predict. With two classes, the larger is the positive one.");

    private static readonly Setting LossName = new(
        "--loss",
        "squared|logistic|poisson|poisson-identity|huber|absolute|epsilon|hinge|smoothed-hinge|squared-hinge|modified-huber|cox",
        "Default: squared.");

    private static readonly Setting PenaltyName =
        new("--penalty", "l1|l2|elastic-net|tv|l1-l2-tv", "The last two need --images. Default: l1; l1-l2-tv with --images.");

    private static readonly Setting Lambda = new("--lambda", "L|auto", "Weight of the penalty. Default: auto, by 5-fold cross-validation.");
    private static readonly Setting Ratio = new("--ratio", "R", "The share of l1 in an elastic net; l2 has the rest. Default: 0.5.");
    private static readonly Setting Images = new("--images", "FILE", "A picture for each row, along its first axis. The output is then a map.");
    private static readonly Setting Region = new("--mask", "FILE", "Not zero where the pictures count.");
    private static readonly Setting Ignore = new("--ignore", "A,B", "Columns to leave out, such as names.");
    private static readonly Setting Free = new("--unpenalized", "A,B", "Columns that the penalty leaves alone. With --images, only these are used.");
    private static readonly Setting Weights = new("--weights", "COLUMN", "Each row's weight.");
    private static readonly Setting Events = new("--events", "COLUMN", "For cox: 1 where the target is the time of an event, 0 if censored.");

    private static readonly Setting Width =
        new("--width", "W", "The threshold of huber, or the width of epsilon or smoothed-hinge. Default: 1.") { IsAdvanced = true };

    private static readonly Setting Tolerance =
        new("--tolerance", "T", "The relative gap, or else residual, at which to stop.") { IsAdvanced = true };
    private static readonly Setting MaxIterations = new("--max-iterations", "N", "The most steps to take.") { IsAdvanced = true };
    private static readonly Setting Precision = new("--precision", "single|double", "Of the arithmetic. Default: double.") { IsAdvanced = true };

    public override string Example => "table.csv --target outcome --penalty elastic-net -o fit.csv";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        string path = arguments.Files is [string only] ? only : throw new ArgumentException("fit takes one table.");
        string target = arguments.Text(Target) ?? throw new ArgumentException("--target is missing. Name the column to predict.");
        string output = Plan.OneOutput(arguments, [path, .. arguments.Texts(Images), .. arguments.Texts(Region)]);
        string penaltyName = arguments.Choice(PenaltyName) ?? (arguments.Has(Images) ? "l1-l2-tv" : "l1");
        string lossName = arguments.Choice(LossName) ?? "squared";
        double? lambda = arguments.Get(Lambda, Values.OrAuto(Values.NotNegative))?.Value;
        Check(arguments, output, lossName, penaltyName);

        var table = Table.Read(path, target);
        string[] free = List(Free), used = [target.Trim(), .. List(Weights), .. List(Events), .. free, .. List(Ignore)];
        if (used.Except(table.Names).FirstOrDefault() is { } unknown)
            throw new ArgumentException($"{path}: it has no column '{unknown}'.");
        string[] names = arguments.Has(Images) ? [] : [.. table.Names.Except(used)];
        Design design = DesignOf(arguments, table, names);
        var limits = new SolverOptions
        {
            Tolerance = arguments.Get(Tolerance, Values.NotNegative) ?? (arguments.Has(Images) ? 1e-4 : null),
            MaxIterations = arguments.Get(MaxIterations, Values.Count(1)) ?? 100_000,
            Cancellation = interrupt,
        };

        long began = Stopwatch.GetTimestamp();
        var model = new LinearModel(design, table.Columns(target), LossOf(lossName, arguments, table), new()
        {
            Weights = arguments.Text(Weights) is { } column ? table.Columns(column) : null,
            Covariates = free.Length > 0 ? table.Columns(free) : null,
        });
        Penalty penalty = PenaltyOf(penaltyName, arguments.Get(Ratio, Values.NotNegative) ?? 0.5, design);
        LinearFit fit = lambda is null ? model.CrossValidate(penalty, limits: limits) : model.Fit(lambda.Value * penalty, limits);
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        interrupt.ThrowIfCancellationRequested();
        if (fit.Stop == StopReason.Diverged)
            throw new ArithmeticException("The solver's values overflowed, so nothing was written. Scale the columns, or raise lambda.");

        Dictionary<string, double> found = names.Zip(Host.Read(fit.Coefficients)).Concat(free.Zip(fit.Covariates)).ToDictionary();
        List<string> warnings = [.. fit.Warnings];
        if (arguments.Has(Images))
            warnings.AddRange(new ImageFile(fit.Coefficients)
                .Write(output, new() { History = Tool.History(arguments.Resolve([path], [(Lambda, $"{lambda ?? fit.Lambda}")])) }));
        else
            Table.Write(output, ("name", "coefficient"),
                [("intercept", fit.Intercept), .. table.Names.Where(found.ContainsKey).Select(name => (name, found[name]))]);

        reporter.Warnings(path, warnings);
        reporter.Finished(
            new()
            {
                ["input"] = path,
                ["output"] = output,
                ["loss"] = lossName,
                ["penalty"] = penaltyName,
                ["solver"] = fit.Solver,
                ["lambda"] = lambda ?? fit.Lambda,
                ["intercept"] = fit.Intercept,
                ["unpenalized"] = fit.Covariates,
                ["iterations"] = fit.Iterations,
                ["stop"] = Words.Of(fit.Stop),
                ["objective"] = fit.Objective,
                ["gap"] = fit.Gap,
                ["solveSeconds"] = seconds,
                ["warnings"] = warnings,
            },
            $"{path} -> {output}: {lossName} + {penaltyName}, lambda {lambda ?? fit.Lambda:g4}, {design.Samples} rows; {fit.Solver} "
                + $"{Words.Of(fit.Stop)} "
            + $"after {fit.Iterations} iterations{(fit.Gap is { } gap ? $", gap {gap:0.0e-0}" : "")}, {seconds:0.00} s");

        // A column's own name may hold a comma.
        string[] List(Setting setting) => arguments.Text(setting) is not { } text ? []
            : table.Names.Contains(text.Trim()) ? [text.Trim()]
            : text.Split(',', StringSplitOptions.TrimEntries);
    }

    private static void Check(Arguments arguments, string output, string loss, string penalty)
    {
        string? fault = !arguments.Has(Images) && (penalty.EndsWith("tv", StringComparison.Ordinal) || arguments.Has(Region))
            ? "--mask and a penalty with tv need --images."
            : !arguments.Has(Images) && !output.EndsWith(".csv", StringComparison.OrdinalIgnoreCase)
                ? "--output must be a .csv file, unless --images is given."
            : arguments.Has(Events) != (loss == "cox") ? "--loss cox and --events go together."
            : arguments.Has(Width) && loss is not ("huber" or "epsilon" or "smoothed-hinge") ? $"--width does not apply to --loss {loss}."
            : arguments.Get(Ratio, Values.NotNegative) is { } ratio && (ratio > 1 || penalty is "l1" or "l2" or "tv")
                ? "--ratio is from 0 to 1, for a penalty with l1 and l2."
            : null;
        if (fault is not null)
            throw new ArgumentException(fault);
        ImageFile.CheckTarget(output);
    }

    private static Design DesignOf(Arguments arguments, Table table, string[] names)
    {
        ElementType type = arguments.Choice(Precision) == "single" ? ElementType.Float32 : ElementType.Float64;
        return arguments.Text(Images) is { } path
            ? Cli.Arguments.Naming(Images, () => new Design(
                ImageFile.Read(path, new() { Precision = type }).Pixels, arguments.Text(Region) is { } mask ? ImageFile.Read(mask).Pixels : null))
            : names.Length > 0 ? table.Columns(names).To(type)
            : throw new ArgumentException("The table has no column left to predict from.");
    }

    private static RegressionLoss LossOf(string name, Arguments arguments, Table table) => (name, arguments.Get(Width, Values.Positive) ?? 1) switch
    {
        ("logistic", _) => RegressionLoss.Logistic,
        ("poisson", _) => RegressionLoss.Poisson,
        ("poisson-identity", _) => RegressionLoss.PoissonIdentity,
        ("huber", double width) => RegressionLoss.Huber(width),
        ("absolute", _) => RegressionLoss.Absolute,
        ("epsilon", double width) => RegressionLoss.EpsilonInsensitive(width),
        ("hinge", _) => RegressionLoss.Hinge,
        ("smoothed-hinge", double width) => RegressionLoss.SmoothedHinge(width),
        ("squared-hinge", _) => RegressionLoss.SquaredHinge,
        ("modified-huber", _) => RegressionLoss.ModifiedHuber,
        ("cox", _) => RegressionLoss.Cox(table.Columns(arguments.Text(Events)!)),
        _ => RegressionLoss.Squared,
    };

    private static Penalty PenaltyOf(string name, double ratio, Design design) => name switch
    {
        "l1" => new(Lasso: 1),
        "l2" => new(Ridge: 1),
        "elastic-net" => new(ratio, 1 - ratio),
        "tv" => new(Other: new TotalVariation { Region = design.Region }),
        _ => new(ratio, 1 - ratio, new TotalVariation { Region = design.Region }),
    };
}
