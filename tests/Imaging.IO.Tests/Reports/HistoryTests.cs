using System.Xml.Linq;

namespace Imaging.IO.Tests;

public sealed class HistoryTests
{
    private static readonly Measurement[] Run =
    [
        new() { Iteration = 1, Objective = 2.5, Gap = 0.5, Metrics = new Dictionary<string, double> { ["=<a>"] = 7 } },
        new() { Iteration = 9, Objective = double.NaN, Residual = 1e-7, Elapsed = TimeSpan.FromSeconds(2),
            Metrics = new Dictionary<string, double> { ["=<a>"] = 8 } },
    ];

    [Fact]
    public void TheTableHasARowForEachMeasurement() =>
        Assert.Equal("iteration,seconds,objective,gap,residual,'=<a>\n1,0,2.5,0.5,,7\n9,2,,,1E-07,8\n", Run.ToCsv());

    [Fact]
    public void ThePlotIsWellFormedAndNamesItsCurves()
    {
        Assert.Contains("duality gap", XElement.Parse(Run.ToSvg()).Value, StringComparison.Ordinal);
        Assert.Contains("=<a>", XElement.Parse(Run.ToSvg("=<a>")).Value, StringComparison.Ordinal);
    }
}
