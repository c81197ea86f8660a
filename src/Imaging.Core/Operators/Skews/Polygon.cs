namespace Imaging;

/// <summary>A square in the plane of u and z, or what is left of it after cuts along those axes.</summary>
internal struct Polygon
{
    /// <summary>Each of the four cuts around a cell may add a corner.</summary>
    private const int MostCorners = 8;

    private Corners corners;
    private int count;

    /// <summary>The least and the greatest u of its corners.</summary>
    public readonly (double Least, double Most) Across => Extent(alongZ: false);

    /// <summary>The same for z.</summary>
    public readonly (double Least, double Most) Along => Extent(alongZ: true);

    public readonly bool IsEmpty => count < 3;

    /// <summary>Adds the next corner, anticlockwise where u points right and z up.</summary>
    public void Add(double u, double z)
    {
        // Only rounding can make a convex polygon cross a line more than twice, and such corners enclose nothing.
        if (count < MostCorners)
            corners[count++] = (u, z);
    }

    /// <summary>The part between two values of u.</summary>
    public readonly Polygon WithinU(double least, double most) => Cut(-1, 0, -least).Cut(1, 0, most);

    /// <summary>The part between two values of z.</summary>
    public readonly Polygon WithinZ(double least, double most) => Cut(0, -1, -least).Cut(0, 1, most);

    /// <summary>The integral over it of z − <paramref name="zero"/>, as a sum over a fan of triangles.</summary>
    [MethodImpl(AggressiveOptimization)]
    public readonly double Moment(double zero)
    {
        double sum = 0;
        for (int i = 2; i < count; i++)
        {
            (double U, double Z) a = corners[0], b = corners[i - 1], c = corners[i];
            double area = (((b.U - a.U) * (c.Z - a.Z)) - ((c.U - a.U) * (b.Z - a.Z))) / 2;
            sum += area * (((a.Z + b.Z + c.Z) / 3) - zero);
        }

        return sum;
    }

    /// <summary>The part where a·u + b·z ≤ limit, by Sutherland and Hodgman's clipping.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly Polygon Cut(double a, double b, double limit)
    {
        Polygon kept = default;
        for (int i = 0; i < count; i++)
        {
            (double U, double Z) from = corners[i == 0 ? count - 1 : i - 1], to = corners[i];
            double before = (a * from.U) + (b * from.Z) - limit, after = (a * to.U) + (b * to.Z) - limit;
            if (before * after < 0)
            {
                double share = before / (before - after);
                kept.Add(double.Lerp(from.U, to.U, share), double.Lerp(from.Z, to.Z, share));
            }

            if (after <= 0)
                kept.Add(to.U, to.Z);
        }

        return kept;
    }

    [MethodImpl(AggressiveOptimization)]
    private readonly (double Least, double Most) Extent(bool alongZ)
    {
        double least = double.PositiveInfinity, most = double.NegativeInfinity;
        for (int i = 0; i < count; i++)
        {
            double value = alongZ ? corners[i].Z : corners[i].U;
            least = Math.Min(least, value);
            most = Math.Max(most, value);
        }

        return (least, most);
    }

    [InlineArray(MostCorners)]
    private struct Corners
    {
        private (double U, double Z) first;
    }
}
