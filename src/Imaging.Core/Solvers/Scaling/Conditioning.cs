namespace Imaging;

/// <summary>
/// Cheap probes of how an operator's singular values are spread. Each is seeded, so that it always says the same.
/// </summary>
internal static class Conditioning
{
    /// <summary>
    /// A Gaussian matrix of any shape has a mean squared singular value of at least a quarter of its largest. Gradient methods
    /// take thousands of steps where the share is this small.
    /// </summary>
    private const double SteepShare = 0.02;

    /// <summary>Whether its structure shows that it treats all unknowns about alike.</summary>
    public static bool IsEven(LinearOperator a) =>
        a.Structure is { Selects: true } or { GramScale: not null }
        || (a.NearGram() is { } gram && !gram.Bases.Contains(Basis.Identity));

    /// <summary>Whether a few directions outweigh all the others.</summary>
    public static bool IsSteep(LinearOperator a)
    {
        using NdArray probe = PowerIteration.RandomDirection(a.Domain), image = a.Apply(probe);
        double mean = image.Dot(image) / Math.Min(a.Domain.Scalars, a.Range.Scalars);
        return mean < SteepShare * a.NormBound * a.NormBound;
    }

    /// <summary>
    /// How well <see cref="LinearOperator.NearGram"/> stands for AᴴA: the squared mean over the mean square of the eigenvalues of
    /// their ratio. It is 1 if they agree, and a half if A is blind to half of what the stand-in sees.
    /// </summary>
    public static double Closeness(LinearOperator a)
    {
        using var workspace = new Workspace();
        var filter = new GramFilter(a, a.NearGram()!);
        using NdArray probe = PowerIteration.RandomDirection(a.Domain), once = probe.Like(), twice = probe.Like();
        double shift = 1e-3 * a.NormBound * a.NormBound;
        Ratio(probe, once);
        Ratio(once, twice);
        return probe.Dot(once) * probe.Dot(once) / (probe.Dot(probe) * probe.Dot(twice));

        void Ratio(NdArray x, NdArray result)
        {
            a.Gram(x, result, workspace);
            filter.Solve(result.SetCombination(1, result, shift, x), shift, result, workspace);
        }
    }
}
