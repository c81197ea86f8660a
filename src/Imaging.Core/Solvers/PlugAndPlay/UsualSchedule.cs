namespace Imaging;

/// <summary>
/// The noise levels that <see cref="Minimization.Minimize"/> gives a denoiser. They are ratios of the problem's own quantities,
/// so a change of units changes nothing.
/// </summary>
internal sealed class UsualSchedule(SolverState state)
{
    /// <summary>On photographs, 24 steps lost over 1 dB in filling a hole and in undersampled Fourier data.</summary>
    public const int Steps = 40;

    /// <summary>The first and the least level, as shares of the start's contrast. They were fitted on photographs.</summary>
    private const double FirstShare = 0.75, LeastShare = 0.01;

    private readonly StrongBox<double> first = state.Scalar("first level");
    private readonly StrongBox<double> last = state.Scalar("last level");

    /// <summary>
    /// Whether a problem has data, convex terms, and one of the library's denoisers. Those are the prox of no function, so an
    /// iteration at one level drifts on where it should settle. A user's function may well be a prox.
    /// </summary>
    public static bool Suits(Problem problem)
    {
        Term[] others = [.. problem.Terms.Where(term => !term.IsDenoiser)];
        return problem.Terms.Except(others).ToArray() is [{ Operator: null, Function: Denoiser denoiser }]
            && denoiser.Core is NetworkDenoiser or IPlaneDenoiser
            && problem.Data.Any()
            && Problem.WithoutConvexProx(others) is null;
    }

    /// <summary>The level of a step, counted from zero. Later steps keep the last.</summary>
    public double At(double step) => last.Value * Math.Pow(first.Value / last.Value, Math.Max(0, 1 - (step / (Steps - 1))));

    /// <summary>Sets the levels for a start.</summary>
    public void Fit(Problem problem, NdArray start)
    {
        // The last level is that of a gradient step of the usual length, which is one over the curvature.
        double weight = problem.Terms.Single(term => term.IsDenoiser).Weight;
        double curvature = problem.Terms.Sum(Curvature);
        double ofStep = curvature > 0 ? Math.Sqrt(weight / curvature) : 0;
        double contrast = FirstGuess.Contrast(start);
        last.Value = Math.Max(ofStep, LeastShare * contrast) is > 0 and double level ? level : Math.Sqrt(weight);
        first.Value = Math.Max(FirstShare * contrast, 2 * last.Value);
    }

    /// <summary>The greatest curvature of a smooth data term, at data of the usual size; zero for any other term.</summary>
    private static double Curvature(Term term)
    {
        Term plain = FirstGuess.Unselected(term);
        if (plain.Function is not ElementwiseFunctional { Settings: { Data: not null, IsSmooth: true } loss })
            return 0;
        double gain = plain.Operator?.NormBound ?? 1;
        return term.Weight * gain * gain * loss.WeightRange.Most * FirstGuess.TypicalCurvature(loss);
    }
}
