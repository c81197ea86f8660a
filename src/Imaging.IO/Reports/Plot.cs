using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Imaging.IO;

/// <summary>Curves as an SVG picture.</summary>
internal static class Plot
{
    /// <summary>An axis is logarithmic if it may be, and its values are positive and span more than a factor of 20.</summary>
    public static string Svg(string across, bool mayBeLog, params (string Name, IEnumerable<(double X, double Y)> Points)[] curves)
    {
        var model = new PlotModel { Background = OxyColors.White, Culture = CultureInfo.InvariantCulture };
        List<DataPoint> all = [];
        foreach ((string name, IEnumerable<(double X, double Y)> points) in curves)
        {
            var line = new LineSeries { Title = string.Concat(name.Where(letter => !char.IsControl(letter))), MarkerSize = 2.5 };
            line.Points.AddRange(points.Where(point => double.IsFinite(point.Y)).Select(point => new DataPoint(point.X, point.Y)));
            line.MarkerType = line.Points.Count <= 40 ? MarkerType.Circle : MarkerType.None;
            all.AddRange(line.Points);
            if (line.Points.Count > 0)
                model.Series.Add(line);
        }

        model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.TopLeft,
            LegendOrientation = LegendOrientation.Horizontal
        });
        model.Axes.Add(AxisFor([.. all.Select(point => point.X)], mayBeLog, AxisPosition.Bottom, across));
        model.Axes.Add(AxisFor([.. all.Select(point => point.Y)], true, AxisPosition.Left, null));
        string svg = SvgExporter.ExportToString(model, 480, 300, isDocument: false);
        return svg[svg.IndexOf("<svg", StringComparison.Ordinal)..];
    }

    private static OxyPlot.Axes.Axis AxisFor(double[] values, bool mayBeLog, AxisPosition position, string? title)
    {
        OxyPlot.Axes.Axis axis = mayBeLog && values is [_, ..] && values.Min() > 0 && values.Max() > 20 * values.Min()
            ? new LogarithmicAxis()
            : new LinearAxis();
        (axis.Position, axis.Title, axis.MajorGridlineStyle, axis.MinimumPadding, axis.MaximumPadding) = (position, title, LineStyle.Dot, 0.03, 0.03);
        return axis;
    }
}
