namespace Imaging;

/// <summary>The exact area that a disk covers of each sample.</summary>
internal sealed class DiskPsf(double radius) : Psf
{
    private readonly double radius = RequireSize(radius, "A disk PSF's radius");

    public override string ToString() => "disk:" + PsfText.Join(radius);

    internal override bool HasNumbers => true;

    internal override PsfFamily FamilyOn(Space frame) => new ShapeFamily(frame, [radius], null, (sizes, _) => Disk(sizes[0]));

    internal override NdArray Lay(Space space)
    {
        double width = (2 * Math.Ceiling(radius - 0.5)) + 1;
        NdArray samples = Blank(width, width);
        Span<double> values = samples.AsSpan<double>();
        for (int i = 0, n = (int)width; i < values.Length; i++)
            values[i] = n == 1 ? 1 : Covered(Math.Abs((i % n) - (n / 2)), Math.Abs((i / n) - (n / 2)));
        return Place(samples, space);
    }

    private double Covered(double x, double y) =>
        double.Hypot(x + 0.5, y + 0.5) <= radius ? 1
        : double.Hypot(Math.Max(0, x - 0.5), Math.Max(0, y - 0.5)) >= radius ? 0
        : Math.Max(0, Corner(x + 0.5, y + 0.5) - Corner(x - 0.5, y + 0.5) - Corner(x + 0.5, y - 0.5) + Corner(x - 0.5, y - 0.5));

    /// <summary>The signed area of the disk within the rectangle from its centre to (x, y).</summary>
    private double Corner(double x, double y)
    {
        double across = Math.Min(Math.Abs(x), radius), up = Math.Min(Math.Abs(y), radius);
        double flat = Math.Min(across, Height(up));
        return Math.Sign(x * y) * ((flat * up) + UnderArc(across) - UnderArc(flat));
    }

    private double Height(double x) => Math.Sqrt((radius - x) * (radius + x));

    /// <summary>∫₀ˣ √(r² − t²) dt.</summary>
    private double UnderArc(double x) => ((x * Height(x)) + (radius * radius * Math.Atan2(x, Height(x)))) / 2;
}
