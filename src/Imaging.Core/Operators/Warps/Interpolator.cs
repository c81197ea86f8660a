namespace Imaging;

/// <summary>The samples of one axis that make up the value at any place on it, and their weights.</summary>
internal readonly struct Interpolator
{
    public const int MostTaps = 4;

    private readonly Interpolation interpolation;

    public Interpolator(Interpolation interpolation, Boundary boundary)
    {
        if (!Enum.IsDefined(interpolation))
            throw new ArgumentException($"{interpolation} is not an interpolation.");
        if (boundary is not (Boundary.Zero or Boundary.Reflect or Boundary.Periodic))
            throw new ArgumentException($"The boundary of a warp can be Zero, Reflect or Periodic, but not {boundary}.");
        (this.interpolation, Boundary) = (interpolation, boundary);
    }

    public Boundary Boundary { get; }

    /// <summary>The number of consecutive samples that a value is made of.</summary>
    public int Taps => interpolation switch
    {
        Interpolation.Nearest => 1,
        Interpolation.Linear => 2,
        _ => MostTaps,
    };

    /// <summary>Writes the weights of <see cref="Taps"/> samples, and returns the first, which may lie outside.</summary>
    public long Weigh(double place, Span<double> weights)
    {
        double whole = Math.Floor(place), t = place - whole, u = 1 - t;
        switch (interpolation)
        {
            case Interpolation.Nearest:
                weights[0] = 1;
                return (long)whole + (t < 0.5 ? 0 : 1);
            case Interpolation.Linear:
                (weights[0], weights[1]) = (u, t);
                return (long)whole;
            default:
                (weights[0], weights[3]) = (-0.5 * t * u * u, -0.5 * u * t * t);
                (weights[1], weights[2]) = (1 + (t * t * ((1.5 * t) - 2.5)), 1 + (u * u * ((1.5 * u) - 2.5)));
                return (long)whole - 1;
        }
    }

    /// <summary>A distance of at most about an axis's length that has the same effect.</summary>
    public double Shortened(double distance, long length) => Boundary switch
    {
        Boundary.Zero => Math.Clamp(distance, -length - MostTaps, length + MostTaps),
        Boundary.Periodic => Math.IEEERemainder(distance, length),
        _ => Math.IEEERemainder(distance, 2 * length),
    };

    /// <summary>The sample of an axis that stands for one anywhere; −1 for a zero.</summary>
    public long Within(long sample, long length)
    {
        if (sample >= 0 && sample < length)
            return sample;
        if (Boundary == Boundary.Zero)
            return -1;
        long period = Boundary == Boundary.Periodic ? length : 2 * length, place = ((sample % period) + period) % period;
        return place < length ? place : period - 1 - place;
    }
}
