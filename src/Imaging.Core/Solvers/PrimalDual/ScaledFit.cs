using Imaging.Kernels;

namespace Imaging;

/// <summary>The data term's part of a <see cref="ScaledPrimalDual"/>: its dual variable q, and a step S for each datum.</summary>
internal sealed class ScaledFit : IElementwiseVisitor<Action<NdArray>>
{
    private readonly BlurredVolume problem;
    private readonly ElementwiseSettings settings;
    private readonly LinearOperator magnitude;
    private readonly Workspace workspace;
    private readonly NdArray dual;
    private readonly NdArray steps;

    /// <summary>Each datum's weight over its step, which is the step of its prox.</summary>
    private readonly NdArray proxSteps;
    private readonly Action<NdArray> ascend;
    private readonly double weight;

    public ScaledFit(BlurredVolume problem, SolverState state)
    {
        this.problem = problem;
        settings = problem.Fit.Settings;
        magnitude = problem.Magnitude;
        workspace = state.Workspace;
        dual = state.Array("data dual", problem.Blur.Range);
        steps = state.Array("data steps", dual.Space);
        proxSteps = state.Array("data prox steps", dual.Space);
        ascend = problem.Fit.Accept(this);

        // Data that is zero or has no weight has no scale, and any serves.
        weight = settings.WeightRange.Most > 0 ? settings.WeightRange.Most : 1;
        using NdArray signal = settings.Background is { } dark ? settings.Data! - dark : settings.Data!.Copy();
        double size = FirstGuess.TypicalSize(settings with { Data = signal });
        Level = size > 0 ? size : 1;
        double mean = Level + Math.Abs(settings.Background?.Mean() ?? 0);
        Stiffness = problem.HasCounts ? weight * Level / mean : weight * Level;

        using NdArray deviations = signal - signal.Mean();
        double spread = deviations.Norm() / Math.Sqrt(deviations.Length);
        Slope = spread > 0 ? Stiffness * Math.Min(1, spread / Level) : Stiffness;
    }

    /// <summary>The mean size of the data, less its background.</summary>
    public double Level { get; }

    /// <summary>The term's curvature times that size.</summary>
    public double Stiffness { get; }

    /// <summary>Its slope at a misfit as large as the data's contrast, beside which a prior's weight is small or large.</summary>
    public double Slope { get; }

    /// <summary>A value that rounding may explain.</summary>
    public double Rounding => dual.Type.Epsilon * Stiffness * Level * dual.Length;

    public double Value(NdArray x)
    {
        using var lease = workspace.Rent(dual.Space, out NdArray image);
        return Optimality.ValueNear(problem.Fit, problem.Blur.Apply(x, image, workspace), Level / Stiffness, workspace);
    }

    /// <summary>q ← prox of Sf* at q + SAx.</summary>
    public void Ascend(NdArray x)
    {
        using var lease = workspace.Rent(dual.Space, out NdArray image);
        ascend(problem.Blur.Apply(x, image, workspace));
    }

    /// <summary>Aᴴq.</summary>
    public NdArray Force(NdArray result) => problem.Blur.Adjoint(dual, result, workspace);

    /// <summary>Sets S to the term's curvature at a volume of some sizes d, over a boost.</summary>
    /// <param name="sizes">d.</param>
    /// <param name="boost">How many times longer the primal steps are to be.</param>
    /// <param name="load">Receives |A|ᴴS|A|d.</param>
    public void Rescale(NdArray sizes, double boost, NdArray load)
    {
        using var lease = workspace.Rent(dual.Space, out NdArray image);
        magnitude.Apply(sizes, image, workspace);
        Launch.Map<ScaledKernels.DataSteps>(
            [image, steps, proxSteps, settings.Weights, settings.Background],
            weight / boost,
            problem.HasCounts ? 1 : 0,
            Math.Sqrt(dual.Type.Epsilon) * Level);
        magnitude.Adjoint(image, load, workspace);
    }

    Action<NdArray> IElementwiseVisitor<Action<NdArray>>.Visit<K>() => image => Launch.Map<ScaledKernels.DataAscent<K>>(
        [dual, image, steps, settings.Data, proxSteps, settings.Background], 0, 0, 0, 1, settings.Lower, settings.Upper);
}
