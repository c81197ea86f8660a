using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Imaging.IO;

/// <summary>Curves as an SVG picture.</summary>
internal static class Plot
{
    private const int MostMarkers = 40;

    /// <summary>An axis is logarithmic if it may be, and its values are positive and span more than a factor of 20.</summary>
    public static string Svg(
        string across, bool mayBeLog, params (string Name, IEnumerable<(double X, double Y)> Points)[] curves)
    {
        var model = new PlotModel { Background = OxyColors.White, Culture = CultureInfo.InvariantCulture };
        List<DataPoint> all = [];
        foreach ((string name, IEnumerable<(double X, double Y)> points) in curves)
        {
            var line = new LineSeries { Title = WithoutControls(name), MarkerSize = 2.5 };
            foreach ((double x, double y) in points.Where(point => double.IsFinite(point.Y)))
                line.Points.Add(new DataPoint(x, y));
            line.MarkerType = line.Points.Count <= MostMarkers ? MarkerType.Circle : MarkerType.None;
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
        model.Axes.Add(AxisFor([.. all.Select(point => point.Y)], mayBeLog: true, AxisPosition.Left, title: null));
        string svg = SvgExporter.ExportToString(model, 480, 300, isDocument: false);
        return svg[svg.IndexOf("<svg", StringComparison.Ordinal)..];
    }

    /// <summary>XML has no place for control characters.</summary>
    public static string WithoutControls(string text) => string.Concat(text.Where(letter => !char.IsControl(letter)));

    private static OxyPlot.Axes.Axis AxisFor(double[] values, bool mayBeLog, AxisPosition position, string? title)
    {
        bool arePositive = values.Length > 0 && values.Min() > 0;
        bool spanDecades = arePositive && values.Max() > 20 * values.Min();
        OxyPlot.Axes.Axis axis = mayBeLog && spanDecades ? new LogarithmicAxis() : new LinearAxis();
        axis.Position = position;
        axis.Title = title;
        axis.MajorGridlineStyle = LineStyle.Dot;
        axis.MinimumPadding = axis.MaximumPadding = 0.03;
        return axis;
    }
}
