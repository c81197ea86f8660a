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
        int[] wide = [.. Enumerable.Range(0, array.Space.Rank).Where(a => array.Space.Axes[a] is { Role: AxisRole.Space, Length: > 1 }).TakeLast(3)];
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
        NdArray grey = plane.Mean(2).To(ElementType.Complex128), sizes = (Mri.KSpace.Transform(grey.Space) * grey).Abs();
        return (sizes + (0.1 * sizes.Mean()) + 1e-300).Log().Reshape([.. sizes.Shape, 1]);
    }

    /// <summary>A PNG as a data address. A missing sample is black.</summary>
    public static string Address(NdArray plane, (double Low, double High) window)
    {
        double[] values = Host.Read(plane);
        int colors = (int)plane.Shape[2];
        byte Level(int i) => (byte)Math.Clamp(
            (255 * (values[i] - window.Low) / (window.High - window.Low)) is var level && double.IsNaN(level) ? 0 : level + 0.5, 0, 255);
        Rgb24[] pixels = [.. Enumerable.Range(0, values.Length / colors)
            .Select(i => new Rgb24(Level(i * colors), Level((i * colors) + (colors / 3)), Level((i * colors) + (colors / 3 * 2))))];
        using var picture = Image.LoadPixelData(pixels, (int)plane.Shape[1], (int)plane.Shape[0]);
        using var bytes = new MemoryStream();
        picture.SaveAsPng(bytes);
        return $"data:image/png;base64,{Convert.ToBase64String(bytes.ToArray())}";
    }

    private static NdArray Plane(NdArray array, int[] across)
    {
        int color = array.Space.Axes.Index().Where(axis => axis.Item is { Role: AxisRole.Channel, Length: >= 3 }).Select(axis => axis.Index)
            .FirstOrDefault(-1);
        long[] shape = [.. array.Shape.Select((n, a) => across.Contains(a) ? Math.Min(n, LongestSide) : a == color ? 3 : 1)];
        NdArray part = array.Slice([.. array.Shape.Select((n, a) => a == color ? 0 : (n - shape[a] + 1) / 2)], shape).To(Device.Cpu);
        part = (part.Space.IsComplex ? part.Abs() : part).Transpose([.. Enumerable.Range(0, shape.Length).OrderBy(a => a == color)]);
        return part.Reshape(across.Length == 2 ? shape[across[0]] : 1, -1, color < 0 ? 1 : 3);
    }
}
