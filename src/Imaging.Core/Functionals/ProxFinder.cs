namespace Imaging;

/// <summary>
/// The one thing that a functional asks of a solver: the prox of a convex sum or composition that has no formula for it, such
/// as total variation. Solvers are built on functionals, so they supply this from above.
/// </summary>
internal static class ProxFinder
{
    /// <summary>Writes the prox of a realised functional into another array; false if iteration cannot find it.</summary>
    public delegate bool Search(Functional realized, NdArray v, double step, NdArray result);

    public static Search? TryIterate { get; set; }
}
