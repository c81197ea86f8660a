namespace Imaging;

/// <summary>The rings, half a sample wide, that the planes of a bead's mean form around its axis.</summary>
internal sealed class BeadRings
{
    /// <summary>The ring of each sample of a plane.</summary>
    private readonly int[] ringOf;

    private readonly double ringsPerWidth;

    /// <param name="shape">Of the beads.</param>
    /// <param name="half">The mean's samples on each side of its middle.</param>
    public BeadRings(SpotShape shape, int[] half)
    {
        Shape = shape;
        Half = half;
        ringsPerWidth = 2 * Math.Max(shape.Widths[1], shape.Widths[2]);
        ringOf = [..
            from y in Enumerable.Range(-half[1], (2 * half[1]) + 1)
            from x in Enumerable.Range(-half[2], (2 * half[2]) + 1)
            select (int)Math.Round(ringsPerWidth * double.Hypot(y / shape.Widths[1], x / shape.Widths[2]))];
        Count = ringOf.Max() + 1;
    }

    public SpotShape Shape { get; }

    public int[] Half { get; }

    public int Planes => (2 * Half[0]) + 1;

    public int Count { get; }

    /// <summary>Clears what lies beyond the radius of the beads' light.</summary>
    public void ClearOutside(Voxels samples)
    {
        using NdArray inside = Spread((z, ring) => ShareOfRadius(z, ring) <= 1 ? 1 : 0);
        samples.Array.SetProduct(samples.Array, inside);
    }

    /// <summary>A ring's radius over that of the beads' light in its plane.</summary>
    public double ShareOfRadius(int z, int ring) => ring / ringsPerWidth / Shape.RadiusAt(z - Half[0]);

    /// <summary>The samples within that radius.</summary>
    public double Area(int z) => Math.PI * Math.Pow(Shape.RadiusAt(z - Half[0]), 2) * Shape.Widths[1] * Shape.Widths[2];

    /// <summary>The sum over each ring of each plane.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double[,] Sums(NdArray samples)
    {
        var sums = new double[Planes, Count];
        for (int z = 0; z < Planes; z++)
        {
            ReadOnlySpan<float> plane = samples.AsSpan<float>((long)z * ringOf.Length, ringOf.Length);
            for (int place = 0; place < plane.Length; place++)
                sums[z, ringOf[place]] += plane[place];
        }

        return sums;
    }

    /// <summary>The samples that have a value for each plane and ring.</summary>
    [MethodImpl(AggressiveOptimization)]
    public NdArray Spread(Func<int, int, double> valueOf)
    {
        Voxels spread = Voxels.Around(Half);
        var values = new float[Count];
        for (int z = 0; z < Planes; z++)
        {
            for (int ring = 0; ring < Count; ring++)
                values[ring] = (float)valueOf(z, ring);
            Span<float> plane = spread.Plane(z);
            for (int place = 0; place < plane.Length; place++)
                plane[place] = values[ringOf[place]];
        }

        return spread.Array;
    }
}
