namespace Imaging;

/// <summary>Bounds the norm of an operator that says nothing about itself.</summary>
internal static class PowerIteration
{
    public const double Margin = 1.1;
    private const double Risk = 1e-4;

    /// <summary>
    /// Power iteration approaches ‖A‖ from below, and may linger there. From a random start in n dimensions, the chance that k
    /// steps leave ‖A‖² short by a factor above m is at most √n·m^(½ − k) (Kuczyński and Woźniakowski, 1992), which fixes k.
    /// </summary>
    public static double NormBound(LinearOperator a) => Margin * Estimate(a);

    /// <summary>The norm, from below.</summary>
    public static double Estimate(LinearOperator a)
    {
        int steps = (int)Math.Ceiling(Math.Log(Math.Sqrt(a.Domain.Scalars) / Risk) / Math.Log(Margin * Margin)) + 1;
        using var workspace = new Workspace();
        using NdArray x = RandomDirection(a.Domain), y = NdArray.Uninitialized(a.Range);
        double norm = x.Norm();
        for (int step = 0; step < steps && norm > 0; step++)
        {
            double forward = a.Apply(x.SetScaled(1 / norm, x), y, workspace).Norm();
            norm = forward == 0 ? 0 : a.Adjoint(y.SetScaled(1 / forward, y), x, workspace).Norm();
            if (!double.IsFinite(norm))
                throw new ArgumentException($"{a} gives infinite or NaN values for a finite argument.");
        }

        return norm;
    }

    /// <summary>Standard normal numbers.</summary>
    public static NdArray RandomDirection(Space space, int seed = 1)
    {
        const int Chunk = 1 << 20;
        var random = new Random(seed);
        NdArray direction = NdArray.Uninitialized(
            space.To(Device.Cpu).To(space.IsComplex ? ElementType.Complex128 : ElementType.Float64));
        for (long start = 0; start < space.Scalars; start += Chunk)
        {
            foreach (ref double value in direction.AsSpan<double>(start, (int)Math.Min(Chunk, space.Scalars - start)))
                value = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        }

        return direction.To(space.Type).On(space.Device);
    }
}
