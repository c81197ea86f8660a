using Imaging.Kernels;
using Imaging.Mri;

namespace Imaging.Optics;

/// <summary>
/// Finds x from the magnitudes |Ax|, up to a global phase. The problem is not convex: about four magnitudes for each unknown
/// usually do.
/// </summary>
public static class PhaseRetrieval
{
    private const int StartSteps = 60, InversionSteps = 50;
    private const double UsualTolerance = 1e-4;

    /// <summary>
    /// The model of coded diffraction patterns: the object times each mask, (pattern, y, x), and then its centred far field.
    /// </summary>
    public static LinearOperator CodedDiffraction(NdArray masks)
    {
        Space patterns = KSpace.OfCoils(masks.Space.To(masks.Type.Complex));
        return KSpace.Transform(patterns) * new Diagonal(masks.To(patterns.Type).Reshape(patterns)) * new Sum(patterns, 0).H;
    }

    /// <summary>Minimises ½‖|Ax| − magnitudes‖² by L-BFGS.</summary>
    /// <param name="magnitudes">Real, in the shape of the model's range.</param>
    /// <param name="model">A, between complex spaces.</param>
    /// <param name="options">Without a start, it is the leading eigenvector of a weighted AᴴA.</param>
    public static Result ByGradients(NdArray magnitudes, LinearOperator model, SolverOptions? options = null)
    {
        var loss = new AmplitudeLoss(magnitudes, model);
        using var solver = new Lbfgs(loss, options?.Initial ?? Start(magnitudes, model));
        return solver.Run(Limits(options));
    }

    /// <summary>Looks by RAAR for a field that has the magnitudes and that some x gives.</summary>
    /// <inheritdoc cref="ByGradients"/>
    public static Result ByProjections(NdArray magnitudes, LinearOperator model, SolverOptions? options = null)
    {
        var constraint = new FunctionalTraits { IsConstraint = true, IsConvex = true };
        Functional possible = Functional.From(_ => 0, prox: (field, _) => model * Source(field), traits: constraint);
        Functional both = possible + new Magnitudes(magnitudes);
        using var solver = new Raar(both, model * (options?.Initial ?? Start(magnitudes, model)));
        Result result = solver.Run(Limits(options));
        return result with { Solution = Source(result.Solution) };

        // The x whose field is nearest to a given one.
        NdArray Source(NdArray field) =>
            Lsqr.Solve(model, field, new() { Tolerance = 16 * field.Type.Epsilon, MaxIterations = InversionSteps }).Solution;
    }

    /// <summary>The options for a solver that already has its start.</summary>
    private static SolverOptions Limits(SolverOptions? options) =>
        (options ?? new()) with { Initial = null, Tolerance = options?.Tolerance ?? UsualTolerance };

    /// <summary>The x that puts most of its power where the magnitudes are largest, scaled to theirs.</summary>
    private static NdArray Start(NdArray magnitudes, LinearOperator model)
    {
        model.Range.To(model.Range.Type.Real).Require(magnitudes.Space, "The array of magnitudes");
        double meanSquare = Math.Max(1e-30, magnitudes.Dot(magnitudes) / magnitudes.Length);
        NdArray weights = magnitudes.Map<Emphasis>(meanSquare).To(model.Range.Type);
        NdArray x = Noise.White(model.Domain, seed: 1L << 60);
        for (int step = 0; step < StartSteps && x.Norm() > 0; step++)
            x = model.Adjoint(weights * (model * (x / x.Norm())));
        double size = (model * x).Norm();
        return size > 0 ? magnitudes.Norm() / size * x : x;
    }

    /// <summary>y²/(y² + the mean of y²), which a few very large magnitudes cannot dominate.</summary>
    private readonly struct Emphasis : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => x * x / V.MultiplyAdd(x, x, t);
    }
}
