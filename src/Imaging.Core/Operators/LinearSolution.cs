namespace Imaging;

/// <summary>When a linear method stops.</summary>
public sealed record LinearOptions
{
    /// <summary>The residual to reach, relative to the right-hand side.</summary>
    public double Tolerance { get; init; } = 1e-5;

    /// <summary>The most steps.</summary>
    public int MaxIterations { get; init; } = 1000;

    /// <summary>Where to start; by default at zero. It is copied.</summary>
    public NdArray? Initial { get; init; }

    /// <summary>A checked copy of the start.</summary>
    internal NdArray Start(Space space)
    {
        if (!(Tolerance >= 0) || MaxIterations < 1)
        {
            throw new ArgumentException(
                Invariant($"The tolerance {Tolerance} must not be negative, and the limit {MaxIterations} at least 1."));
        }
        space.Require(Initial?.RequireFinite("The initial array").Space ?? space, "The initial array");
        return Initial?.Copy() ?? new NdArray(space);
    }
}

/// <summary>What a linear method found.</summary>
public sealed record LinearSolution
{
    internal LinearSolution(NdArray solution, int iterations, double error, double scale, double tolerance)
    {
        (Solution, Iterations, Residual) = (solution, iterations, error == 0 ? 0 : error / scale);
        Converged = Residual <= tolerance;
    }

    /// <summary>The last iterate.</summary>
    public NdArray Solution { get; }

    /// <summary>The steps taken.</summary>
    public int Iterations { get; }

    /// <summary>The relative residual, computed afresh from the solution and not from the method's recurrences.</summary>
    public double Residual { get; }

    /// <summary>Whether that meets the tolerance.</summary>
    public bool Converged { get; }
}
