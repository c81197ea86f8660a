namespace Imaging.Kernels;

/// <summary>A place or a size in a volume: its planes, rows and columns. Arithmetic works on each of them.</summary>
internal readonly record struct Zyx(long Z, long Y, long X)
{
    public static Zyx One => new(1, 1, 1);

    public long Product => Z * Y * X;

    public static Zyx operator +(Zyx a, Zyx b) => new(a.Z + b.Z, a.Y + b.Y, a.X + b.X);

    public static Zyx operator -(Zyx a, Zyx b) => new(a.Z - b.Z, a.Y - b.Y, a.X - b.X);

    public static Zyx operator *(Zyx a, Zyx b) => new(a.Z * b.Z, a.Y * b.Y, a.X * b.X);

    public static Zyx operator /(Zyx a, Zyx b) => new(a.Z / b.Z, a.Y / b.Y, a.X / b.X);

    public static Zyx All(long value) => new(value, value, value);

    public static Zyx Min(Zyx a, Zyx b) => new(Math.Min(a.Z, b.Z), Math.Min(a.Y, b.Y), Math.Min(a.X, b.X));

    public static Zyx Max(Zyx a, Zyx b) => new(Math.Max(a.Z, b.Z), Math.Max(a.Y, b.Y), Math.Max(a.X, b.X));

    /// <summary>How many boxes of a size cover this one.</summary>
    public Zyx Covered(Zyx box) => (this + box - One) / box;

    /// <summary>The place of a sample of a box of this size, from its index.</summary>
    public Zyx PlaceOf(long index) => new(index / (Y * X), index / X % Y, index % X);
}
