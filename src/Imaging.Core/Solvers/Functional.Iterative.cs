namespace Imaging;

// The one thing that a functional asks of a solver.
public abstract partial class Functional
{
    private const double ProxTolerance = 1e-5;

    /// <summary>A convex sum or composition with no prox of its own, such as total variation, finds it by iteration.</summary>
    private static void ProxOf(Functional realized, NdArray v, double step, NdArray result, Workspace workspace)
    {
        if (realized.Known is { HasProx: true } or { IsConvex: false } || Problem.WithoutConvexProx(realized.Terms(v.Space)) is not null)
        {
            realized.ProxCore(v, step, result, workspace);
            return;
        }

        Result found = (new SquaredL2Loss(v) + (step * realized)).Minimize(new() { Tolerance = ProxTolerance, MaxIterations = 100_000 });
        using NdArray solution = found.Solution;
        if (found.Stop != StopReason.Converged)
            throw new InvalidOperationException($"The iterative prox of {realized} fell short ({found}). Minimize takes a tolerance of your own.");
        solution.CopyTo(result);
    }
}
