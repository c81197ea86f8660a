using System.Xml.Linq;
using Imaging.IO;

namespace Imaging;

/// <summary>Pictures side by side, each under its label.</summary>
public static class Figure
{
    private const int Side = 300, Gap = 8, Heading = 28;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    /// <summary>
    /// Writes an SVG file. A volume shows its middle plane, and arrays of the last one's shape share its black and white.
    /// </summary>
    public static void Write(string path, params (string Label, NdArray Picture)[] panels) => FileErrors.Naming(path, () =>
    {
        if (panels.Length == 0 || !path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
            throw new ArgumentException("a figure is an .svg file of at least one picture.");
        NdArray[] planes = [.. panels.Select(panel => Preview.Planes(panel.Picture)[0].Plane)];
        XElement root =
            Node("svg", ("width", LeftOf(panels.Length)), ("height", Heading + Side + Gap), ("font-family", "sans-serif"));
        root.Add(Node("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")));
        foreach ((int k, NdArray plane) in planes.Index())
        {
            XElement label = Node("text", ("x", LeftOf(k)), ("y", Heading - Gap), ("font-size", 15));
            label.Value = Plot.WithoutControls(panels[k].Label);
            root.Add(label);

            NdArray model = plane.Shape.SequenceEqual(planes[^1].Shape) ? planes[^1] : plane;
            string address = Preview.Address(plane, Preview.Window(model));
            root.Add(Node("image", ("x", LeftOf(k)), ("y", Heading), ("width", Side), ("height", Side), ("href", address)));
        }

        PendingFile.WriteText(path, root.ToString());
    });

    private static int LeftOf(int panel) => Gap + (panel * (Side + Gap));

    private static XElement Node(string name, params (string Name, object Value)[] marks) =>
        new(Svg + name, marks.Select(mark => new XAttribute(mark.Name, mark.Value)));
}
