using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>Finds a prox by minimising the objective that defines it.</summary>
internal static class ProxByMinimization
{
    private const double Tolerance = 1e-5;
    private const int MostSteps = 100_000;

    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "It only stores a delegate, which the layer below cannot name.")]
    internal static void Offer() => ProxFinder.TryIterate = TryIterate;

    private static bool TryIterate(Functional realized, NdArray v, double step, NdArray result)
    {
        if (Problem.WithoutConvexProx(realized.Terms(v.Space)) is not null)
            return false;

        Functional objective = new SquaredL2Loss(v) + (step * realized);
        Result found = objective.Minimize(new() { Tolerance = Tolerance, MaxIterations = MostSteps });
        using NdArray solution = found.Solution;
        if (found.Stop != StopReason.Converged)
        {
            throw new InvalidOperationException(
                $"The iterative prox of {realized} fell short ({found}). Minimize takes a tolerance of your own.");
        }

        solution.CopyTo(result);
        return true;
    }
}
