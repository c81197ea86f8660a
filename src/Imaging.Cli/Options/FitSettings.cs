using System.CommandLine;
using Imaging.Regression;

namespace Imaging.Cli;

/// <summary>The options that describe a linear model, and which columns of a table it uses.</summary>
internal sealed class FitSettings(Arguments arguments)
{
    public static readonly Setting Lambda =
        new("--lambda", "L|auto", "Weight of the penalty. Default: auto, by 5-fold cross-validation.");

    private const double UsualRatio = 0.5, ImagesTolerance = 1e-4;
    private const int UsualMaxIterations = 100_000;

    private static readonly Setting Target =
        new("--target", "COLUMN", "What to predict. With two classes, the larger is the positive one.");

    private static readonly Setting LossKind = new(
        "--loss",
        "squared|logistic|poisson|poisson-identity|huber|absolute|epsilon|hinge|smoothed-hinge|squared-hinge|modified-huber|cox",
        "Default: squared.");

    private static readonly Setting PenaltyKind =
        new("--penalty", "l1|l2|elastic-net|tv|l1-l2-tv", "The last two need --images. Default: l1; l1-l2-tv with --images.");

    private static readonly Setting Ratio =
        new("--ratio", "R", "The share of l1 in an elastic net; l2 has the rest. Default: 0.5.");

    private static readonly Flag Standardize =
        new("--standardize", "Penalises the columns at unit variance, and reports in their own units.") { IsRecorded = true };

    private static readonly Setting Images =
        new("--images", "FILE", "A picture for each row, along its first axis. The output is then a map.");

    private static readonly Setting Region = new("--mask", "FILE", "Not zero where the pictures count.");
    private static readonly Setting Ignore = new("--ignore", "A,B", "Columns to leave out, such as names.");

    private static readonly Setting Free =
        new("--unpenalized", "A,B", "Columns that the penalty leaves alone. With --images, only these are used.");

    private static readonly Setting Weights = new("--weights", "COLUMN", "Each row's weight.");

    private static readonly Setting Events =
        new("--events", "COLUMN", "For cox: 1 where the target is the time of an event, 0 if censored.");

    private static readonly Setting Width =
        new("--width", "W", "The threshold of huber, or the width of epsilon or smoothed-hinge. Default: 1.")
        {
            IsAdvanced = true,
        };

    private static readonly Setting Tolerance =
        new("--tolerance", "T", "The relative gap, or else residual, at which to stop.") { IsAdvanced = true };

    private static readonly Setting MaxIterations = new("--max-iterations", "N", "The most steps to take.") { IsAdvanced = true };

    private static readonly Setting Precision =
        new("--precision", "single|double", "Of the arithmetic. Default: double.") { IsAdvanced = true };

    public static Option[] All =>
    [
        Target, LossKind, PenaltyKind, Lambda, Ratio, Standardize, Images, Region, Ignore, Free, Weights, Events,
        OutputOptions.Output, Width, Tolerance, MaxIterations, Precision,
    ];

    public string TargetName { get; } =
        arguments.Text(Target) ?? throw new ArgumentException("--target is missing. Name the column to predict.");

    /// <summary>The files that are read besides the table.</summary>
    public IEnumerable<string> Files => [.. arguments.Texts(Images), .. arguments.Texts(Region)];

    public bool HasImages => arguments.Has(Images);

    public bool Standardizes => arguments.Has(Standardize);

    public string LossName => arguments.Choice(LossKind) ?? "squared";

    public string PenaltyName => arguments.Choice(PenaltyKind) ?? (HasImages ? "l1-l2-tv" : "l1");

    /// <summary>Null if it is left to cross-validation.</summary>
    public double? GivenLambda => arguments.Get(Lambda, Values.OrAuto(Values.NotNegative))?.Value;

    private bool IsSingle => arguments.Choice(Precision) == "single";

    /// <summary>A warning of the library's, with the tool's option in place of its own.</summary>
    public static string Reworded(string warning) =>
        warning.Replace($"Set {nameof(ModelOptions.Standardize)}", $"Give {Standardize.Name}", StringComparison.Ordinal);

    /// <summary>Refuses options that do not go together.</summary>
    public void Check(string output)
    {
        string penalty = PenaltyName, loss = LossName;
        bool needsImages = penalty.EndsWith("tv", StringComparison.Ordinal) || arguments.Has(Region);
        if (needsImages && !HasImages)
            throw new ArgumentException("--mask and a penalty with tv need --images.");
        if (!HasImages && !output.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
            throw new ArgumentException("--output must be a .csv file, unless --images is given.");
        if (arguments.Has(Events) != (loss == "cox"))
            throw new ArgumentException("--loss cox and --events go together.");
        if (arguments.Has(Width) && loss is not ("huber" or "epsilon" or "smoothed-hinge"))
            throw new ArgumentException($"--width does not apply to --loss {loss}.");

        bool mixesNorms = penalty is not ("l1" or "l2" or "tv");
        if (arguments.Get(Ratio, Values.NotNegative) is { } ratio && (ratio > 1 || !mixesNorms))
            throw new ArgumentException("--ratio is from 0 to 1, for a penalty with l1 and l2.");
    }

    public string[] UnpenalizedColumns(Table table) => Columns(Free, table);

    /// <summary>The columns that no option names. With pictures there are none.</summary>
    public string[] PenalizedColumns(Table table, string path)
    {
        IEnumerable<string> listed = new[] { Weights, Events, Free, Ignore }.SelectMany(setting => Columns(setting, table));
        string[] named = [TargetName.Trim(), .. listed];
        if (named.Except(table.Names).FirstOrDefault() is { } unknown)
            throw new ArgumentException($"{path}: it has no column '{unknown}'.");
        return HasImages ? [] : [.. table.Names.Except(named)];
    }

    /// <summary>
    /// What to subtract from the columns, so that one far from zero keeps its digits when it is rounded to single precision: the
    /// first row. It is null where the columns are used as they are.
    /// </summary>
    public double[]? OriginOf(Table table, string[] columns) =>
        Standardizes && IsSingle && columns.Length > 0 ? Host.Read(table.Columns(columns))[..columns.Length] : null;

    public Design DesignOf(Table table, string[] columns, double[]? origin)
    {
        ElementType type = IsSingle ? ElementType.Float32 : ElementType.Float64;
        if (arguments.Text(Images) is { } path)
            return Arguments.Naming(Images, () => PicturesIn(path, type));
        if (columns.Length == 0)
            throw new ArgumentException("The table has no column left to predict from.");
        NdArray values = table.Columns(columns);
        if (origin is not null)
        {
            double[] shifted = [.. Host.Read(values).Select((value, i) => value - origin[i % origin.Length])];
            values = NdArray.Wrap(shifted, values.Shape.AsSpan());
        }

        return values.To(type);
    }

    public SolverOptions Limits(CancellationToken interrupt) => new()
    {
        Tolerance = arguments.Get(Tolerance, Values.NotNegative) ?? (HasImages ? ImagesTolerance : null),
        MaxIterations = arguments.Get(MaxIterations, Values.Count(1)) ?? UsualMaxIterations,
        Cancellation = interrupt,
    };

    public LinearModel ModelOf(Table table, Design design)
    {
        string[] free = UnpenalizedColumns(table);
        return new(design, table.Columns(TargetName), LossOf(table), new()
        {
            Weights = arguments.Text(Weights) is { } column ? table.Columns(column) : null,
            Covariates = free.Length > 0 ? table.Columns(free) : null,
            Standardize = Standardizes,
        });
    }

    /// <summary>The intercept for the table's own columns, given a fit to those less an origin. Cox's model has none.</summary>
    public double InterceptOf(LinearFit fit, double[]? origin) => origin is null || LossName == "cox"
        ? fit.Intercept
        : fit.Intercept - Host.Read(fit.Coefficients).Zip(origin, (beta, level) => beta * level).Sum();

    public Penalty PenaltyOf(Design design)
    {
        double ratio = arguments.Get(Ratio, Values.NotNegative) ?? UsualRatio;
        return PenaltyName switch
        {
            "l1" => new(Lasso: 1),
            "l2" => new(Ridge: 1),
            "elastic-net" => new(ratio, 1 - ratio),
            "tv" => new(Other: new TotalVariation { Region = design.Region }),
            _ => new(ratio, 1 - ratio, new TotalVariation { Region = design.Region }),
        };
    }

    private string[] Columns(Setting setting, Table table)
    {
        if (arguments.Text(setting) is not { } text)
            return [];

        // A column's own name may hold a comma.
        return table.Names.Contains(text.Trim()) ? [text.Trim()] : text.Split(',', StringSplitOptions.TrimEntries);
    }

    private Design PicturesIn(string path, ElementType type)
    {
        NdArray pictures = ImageFile.Read(path, new() { Precision = type }).Pixels;
        NdArray? region = arguments.Text(Region) is { } mask ? ImageFile.Read(mask).Pixels : null;
        return new(pictures, region);
    }

    private RegressionLoss LossOf(Table table)
    {
        double width = arguments.Get(Width, Values.Positive) ?? 1;
        return LossName switch
        {
            "logistic" => RegressionLoss.Logistic,
            "poisson" => RegressionLoss.Poisson,
            "poisson-identity" => RegressionLoss.PoissonIdentity,
            "huber" => RegressionLoss.Huber(width),
            "absolute" => RegressionLoss.Absolute,
            "epsilon" => RegressionLoss.EpsilonInsensitive(width),
            "hinge" => RegressionLoss.Hinge,
            "smoothed-hinge" => RegressionLoss.SmoothedHinge(width),
            "squared-hinge" => RegressionLoss.SquaredHinge,
            "modified-huber" => RegressionLoss.ModifiedHuber,
            "cox" => RegressionLoss.Cox(table.Columns(arguments.Text(Events)!)),
            _ => RegressionLoss.Squared,
        };
    }
}
