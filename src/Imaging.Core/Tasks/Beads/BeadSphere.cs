namespace Imaging;

/// <summary>Takes the blur by a bead's own size out of its picture. The bead is a sphere that is dyed throughout.</summary>
internal static class BeadSphere
{
    /// <summary>The damping of the division: its least, and what it gains with the noise over the peak.</summary>
    private const double LeastDamping = 1e-3, DampingPerNoise = 3;

    /// <summary>Divides the spectrum by the sphere's, as Wiener's filter does, and keeps the sum.</summary>
    /// <param name="mean">Of the beads. A single plane sees the sphere's projection, whose spectrum is a slice of it.</param>
    /// <param name="diameter">In samples along each axis.</param>
    /// <param name="noise">The mean's standard deviation.</param>
    public static Voxels Remove(Voxels mean, double[] diameter, double noise)
    {
        double damping = Math.Max(LeastDamping, DampingPerNoise * noise / mean.Array.Max());
        double[][] squares = [.. mean.Shape.Select((length, axis) => Enumerable.Range(0, length)
            .Select(index => Math.Pow(Math.PI * diameter[axis] * Math.Min(index, length - index) / length, 2)).ToArray())];
        using var filter = new Voxels(mean.Shape);
        Span<float> gains = filter.All;
        int place = 0;
        foreach (double square in from z in squares[0] from y in squares[1] from x in squares[2] select z + y + x)
        {
            double transfer = Transfer(Math.Sqrt(square));
            gains[place++] = (float)((1 + damping) * transfer / ((transfer * transfer) + damping));
        }

        var fourier = new FourierTransform(mean.Array.Space);
        using NdArray spectrum = fourier.Apply(mean.Array), complex = filter.Array.To(spectrum.Type);
        using NdArray divided = spectrum * complex;
        return new(fourier.Adjoint(divided));
    }

    /// <summary>The spectrum of a sphere, at π times the periods in its diameter.</summary>
    private static double Transfer(double u) => u < 1e-3 ? 1 : 3 * (Math.Sin(u) - (u * Math.Cos(u))) / (u * u * u);
}
