namespace Imaging;

/// <summary>Takes ADMM for a model that mixes the blocks or channels of the unknown, if transforms give its x-step.</summary>
internal static class MixingChoice
{
    /// <summary>The solver, or null if the problem is not of that kind. The size of the problem has no say.</summary>
    public static Admm? For(Problem problem, NdArray? initial)
    {
        bool isOpaque = SolverChoice.Models(problem).Any(term => term.Operator!.NearGram() is null);
        if (!isOpaque || Problem.WithoutConvexProx(problem.Terms) is not null || !Splitting.InvertsMixing(problem))
            return null;

        // In place of a gradient method, it must give the exact zeros that one does.
        var form = new AdmmForm { MayInvertMixing = true, ShowsProx = !SolverChoice.TakesSplitting(problem) };
        return new(problem, initial, form)
        {
            Reason = "The terms mix the blocks or channels of the unknown, and ADMM's x-step inverts that by transforms.",
        };
    }
}
