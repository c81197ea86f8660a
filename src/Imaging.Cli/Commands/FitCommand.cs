using System.Diagnostics;
using Imaging.Regression;

namespace Imaging.Cli;

internal sealed class FitCommand() : Verb(
    "fit",
    "Fits a linear model to a table, or to a stack of pictures: the mean loss plus lambda times a penalty, with a free "
        + "intercept.",
    "TABLE --target COLUMN -o OUT",
    FitSettings.All)
{
    public override string Example => "table.csv --target outcome --penalty elastic-net -o fit.csv";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        string path = arguments.Files is [string only] ? only : throw new ArgumentException("fit takes one table.");
        var settings = new FitSettings(arguments);
        string output = Plan.OneOutput(arguments, [path, .. settings.Files]);
        double? givenLambda = settings.GivenLambda;
        settings.Check(output);
        ImageFile.CheckTarget(output);

        var table = Table.Read(path, settings.TargetName);
        string[] penalized = settings.PenalizedColumns(table, path);
        double[]? origin = settings.OriginOf(table, penalized);
        Design design = settings.DesignOf(table, penalized, origin);
        SolverOptions limits = settings.Limits(interrupt);

        long began = Stopwatch.GetTimestamp();
        LinearFit fit = Fit(settings.ModelOf(table, design), settings.PenaltyOf(design), givenLambda, limits);
        double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        double? lambda = givenLambda ?? fit.Lambda;
        double intercept = settings.InterceptOf(fit, origin);

        List<string> warnings = [.. fit.Warnings.Select(FitSettings.Reworded)];
        if (settings.HasImages)
        {
            string command = arguments.Resolve([path], [(FitSettings.Lambda, $"{lambda}")]);
            warnings.AddRange(new ImageFile(fit.Coefficients).Write(output, new() { History = Tool.History(command) }));
        }
        else
        {
            WriteTable(output, fit, intercept, table, penalized, settings.UnpenalizedColumns(table));
        }

        Record record = new()
        {
            ["input"] = path,
            ["output"] = output,
            ["loss"] = settings.LossName,
            ["penalty"] = settings.PenaltyName,
            ["solver"] = fit.Solver,
            ["lambda"] = lambda,
            ["intercept"] = intercept,
            ["unpenalized"] = fit.Covariates,
            ["iterations"] = fit.Iterations,
            ["stop"] = Words.Of(fit.Stop),
            ["objective"] = fit.Objective,
            ["gap"] = fit.Gap,
            ["solveSeconds"] = seconds,
            ["warnings"] = warnings,
        };
        string problem = $"{settings.LossName} + {settings.PenaltyName}, lambda {lambda:g4}, {design.Samples} rows";
        reporter.Warnings(path, warnings);
        reporter.Finished(record, $"{path} -> {output}: {problem}; {Ending(fit)}, {seconds:0.00} s");
    }

    private static LinearFit Fit(LinearModel model, Penalty penalty, double? lambda, SolverOptions limits)
    {
        LinearFit fit = lambda is null ? model.CrossValidate(penalty, limits: limits) : model.Fit(lambda.Value * penalty, limits);
        limits.Cancellation.ThrowIfCancellationRequested();
        if (fit.Stop == StopReason.Diverged)
        {
            throw new ArithmeticException(
                "The solver's values overflowed, so nothing was written. Scale the columns, or raise lambda.");
        }

        return fit;
    }

    /// <summary>Writes the intercept, and then the coefficients in the order of the table's columns.</summary>
    private static void WriteTable(
        string output, LinearFit fit, double intercept, Table table, string[] penalized, string[] unpenalized)
    {
        Dictionary<string, double> found =
            penalized.Zip(Host.Read(fit.Coefficients)).Concat(unpenalized.Zip(fit.Covariates)).ToDictionary();
        IEnumerable<(string, double)> rows = table.Names.Where(found.ContainsKey).Select(name => (name, found[name]));
        Table.Write(output, ("name", "coefficient"), [("intercept", intercept), .. rows]);
    }

    private static string Ending(LinearFit fit)
    {
        string ending = $"{fit.Solver} {Words.Of(fit.Stop)} after {fit.Iterations} iterations";
        return fit.Gap is { } gap ? $"{ending}, gap {gap:0.0e-0}" : ending;
    }
}
