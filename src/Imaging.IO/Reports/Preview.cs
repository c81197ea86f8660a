using SixLabors.ImageSharp;
using SixLabors.ImageSharp.PixelFormats;

namespace Imaging.IO;

/// <summary>Small pictures of an array, for a page.</summary>
internal static class Preview
{
    /// <summary>A longer side shows its middle, since shrinking would hide the noise that a reader wants to judge.</summary>
    public const int LongestSide = 1024;

    /// <summary>The middle plane, or a volume's three, each as (row, column, colour) on the host.</summary>
    public static IReadOnlyList<(string Name, NdArray Plane)> Planes(NdArray array)
    {
        int[] wide = [.. AxesWhere(array, axis => axis is { Role: AxisRole.Space, Length: > 1 }).TakeLast(3)];
        return wide is [int z, int y, int x] && array.Shape[z] >= 8
            ? [("XY", Plane(array, [y, x])), ("XZ", Plane(array, [z, x])), ("YZ", Plane(array, [z, y]))]
            : [("", Plane(array, [.. wide.TakeLast(2)]))];
    }

    /// <summary>The values between which all but a few of a plane's lie.</summary>
    public static (double Low, double High) Window(NdArray plane)
    {
        double[] values = [.. Host.Read(plane).Where(double.IsFinite).Order().DefaultIfEmpty()];
        return (values[values.Length / 1000], values[^(1 + (values.Length / 1000))]);
    }

    /// <summary>The logarithm of a plane's magnitude spectrum, with zero frequency in the middle.</summary>
    public static NdArray Spectrum(NdArray plane)
    {
        NdArray grey = plane.Mean(2).To(ElementType.Complex128);
        NdArray sizes = (Mri.KSpace.Transform(grey.Space) * grey).Abs();
        return (sizes + (0.1 * sizes.Mean()) + 1e-300).Log().Reshape([.. sizes.Shape, 1]);
    }

    /// <summary>A PNG as a data address. A missing sample is black.</summary>
    public static string Address(NdArray plane, (double Low, double High) window)
    {
        double[] values = Host.Read(plane);
        int colors = (int)plane.Shape[2];
        var pixels = new Rgb24[values.Length / colors];

        // A grey value is used for all three colours.
        int step = colors / 3;
        for (int p = 0, at = 0; p < pixels.Length; p++, at += colors)
            pixels[p] = new Rgb24(Level(at), Level(at + step), Level(at + (2 * step)));
        using var picture = Image.LoadPixelData(pixels, (int)plane.Shape[1], (int)plane.Shape[0]);
        using var bytes = new MemoryStream();
        picture.SaveAsPng(bytes);
        return $"data:image/png;base64,{Convert.ToBase64String(bytes.ToArray())}";

        byte Level(int index)
        {
            double level = 255 * (values[index] - window.Low) / (window.High - window.Low);
            return double.IsNaN(level) ? (byte)0 : (byte)Math.Clamp(level + 0.5, 0, 255);
        }
    }

    private static IEnumerable<int> AxesWhere(NdArray array, Func<Axis, bool> suits) =>
        Enumerable.Range(0, array.Space.Rank).Where(a => suits(array.Space.Axes[a]));

    /// <summary>The middle of the array across one or two axes, with the first three colours if it has them.</summary>
    private static NdArray Plane(NdArray array, int[] across)
    {
        int color = AxesWhere(array, axis => axis is { Role: AxisRole.Channel, Length: >= 3 }).FirstOrDefault(-1);
        long[] shape = Shapes.Ones(array.Space.Rank);
        foreach (int axis in across)
            shape[axis] = Math.Min(array.Shape[axis], LongestSide);
        long[] start = [.. array.Shape.Select((length, a) => (length - shape[a] + 1) / 2)];
        if (color >= 0)
        {
            start[color] = 0;
            shape[color] = 3;
        }

        NdArray part = array.Slice(start, shape).To(Device.Cpu);
        NdArray real = part.Space.IsComplex ? part.Abs() : part;
        int[] colorLast = [.. Enumerable.Range(0, shape.Length).OrderBy(a => a == color)];
        long rows = across.Length == 2 ? shape[across[0]] : 1;
        return real.Transpose(colorLast).Reshape(rows, -1, color < 0 ? 1 : 3);
    }
}
