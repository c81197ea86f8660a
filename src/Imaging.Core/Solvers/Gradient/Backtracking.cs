namespace Imaging;

/// <summary>Finds steps for a smooth function whose curvature is not known, or only loosely.</summary>
/// <param name="smooth">The function.</param>
/// <param name="workspace">Scratch.</param>
/// <param name="block">The one block of x that moves, and whose size alone counts; by default all of x does.</param>
internal sealed class Backtracking(SmoothPart smooth, Workspace workspace, int? block = null)
{
    /// <summary>How often a step is halved before the solver goes on with it, and its residual tells the rest.</summary>
    public const int MostTrials = 60;

    private bool hasRun;

    /// <summary>Whether the last move was long enough to test its step. If not, a longer step would go untested too.</summary>
    public bool SawCurvature { get; private set; }

    /// <summary>One over the curvature along the gradient, over a distance that follows from x or f.</summary>
    public double FirstStep(NdArray x)
    {
        using var first = workspace.Rent(x.Space, out NdArray gradient);
        using var second = workspace.Rent(x.Space, out NdArray moved);
        using var third = workspace.Rent(x.Space, out NdArray there);
        double value = smooth.Evaluate(x, there), slope = Moving(there).Norm();
        gradient.Fill(0);
        Moving(there).CopyTo(Moving(gradient));
        double reach = 0.1 * (Moving(x).Norm() is > 0 and double size ? size : Math.Abs(value) / slope);
        for (int trial = 0; trial < MostTrials && reach / slope > 0 && double.IsFinite(reach / slope); trial++, reach /= 4)
        {
            if (double.IsFinite(smooth.Evaluate(moved.SetCombination(1, x, -reach / slope, gradient), there)))
                return Moving(there).Distance(Moving(gradient)) is > 0 and double change ? reach / change : reach / slope;
        }

        return smooth.SafeStep ?? 1;
    }

    /// <summary>Whether f(next) ≤ f(x) + ⟨∇f(x), d⟩ + ‖d‖²/(2·step), for d = next − x.</summary>
    public bool Accepts(NdArray x, double value, NdArray gradient, NdArray next, double step)
    {
        using var first = workspace.Rent(x.Space, out NdArray move);
        using var second = workspace.Rent(x.Space, out NdArray there);
        double squared = move.SetCombination(1, next, -1, x).Dot(move), allowed = 0.5 * squared / step, epsilon = x.Type.Epsilon;
        SawCurvature = Math.Sqrt(squared) > 16 * epsilon * Moving(x).Norm();

        // Both tests run the first time, so that the workspace has all that later steps will need.
        if (!hasRun)
            (hasRun, _) = (true, smooth.Evaluate(next, there));
        if (SawCurvature && allowed > 256 * epsilon * Math.Abs(value))
            return smooth.Value(next) - value - gradient.Dot(move) <= allowed;

        // Rounding hides so small a change in the values. The gradients still show the curvature, until the
        // move itself is rounding.
        return double.IsFinite(smooth.Evaluate(next, there))
            && (!SawCurvature || there.SetCombination(1, there, -1, gradient).Dot(move) <= 2 * allowed);
    }

    private NdArray Moving(NdArray x) => block is { } b ? BlockTerms.Part(x, b) : x;
}
