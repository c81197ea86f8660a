using System.Xml.Linq;
using Imaging.IO;

namespace Imaging;

/// <summary>Pictures side by side, each under its label.</summary>
public static class Figure
{
    private const int Side = 300, Gap = 8, Heading = 28;

    /// <summary>Writes an SVG file. A volume shows its middle plane, and arrays of the last one's shape share its black and white.</summary>
    public static void Write(string path, params (string Label, NdArray Picture)[] panels) => FileErrors.Naming(path, () =>
    {
        if (panels.Length == 0 || !path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
            throw new ArgumentException("a figure is an .svg file of at least one picture.");
        XNamespace svg = "http://www.w3.org/2000/svg";
        XElement Node(string name, params (string Name, object Value)[] marks) =>
            new(svg + name, marks.Select(mark => new XAttribute(mark.Name, mark.Value)));

        NdArray[] planes = [.. panels.Select(panel => Preview.Planes(panel.Picture)[0].Plane)];
        XElement root = Node("svg", ("width", Gap + (panels.Length * (Side + Gap))), ("height", Heading + Side + Gap), ("font-family", "sans-serif"));
        root.Add(Node("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")));
        foreach ((int k, NdArray plane) in planes.Index())
        {
            string address = Preview.Address(plane, Preview.Window(plane.Shape.SequenceEqual(planes[^1].Shape) ? planes[^1] : plane));
            XElement label = Node("text", ("x", Gap + (k * (Side + Gap))), ("y", Heading - Gap), ("font-size", 15));
            label.Value = string.Concat(panels[k].Label.Where(letter => !char.IsControl(letter)));
            root.Add(label, Node("image", ("x", Gap + (k * (Side + Gap))), ("y", Heading), ("width", Side), ("height", Side), ("href", address)));
        }

        PendingFile.WriteText(path, root.ToString());
    });
}
