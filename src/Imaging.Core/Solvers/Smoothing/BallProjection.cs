using Imaging.Kernels;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging;

/// <summary>
/// The set ‖Ax − y‖ ≤ δ for any A. The projection of v is v − Aᴴ(AAᴴ + sI)⁻¹(Av − y), for the shift s that leaves a residual
/// of δ. One over that residual is concave and nearly linear in 1/s, so the secant method rises to it in a few steps.
/// </summary>
internal sealed class BallProjection : Functional
{
    /// <summary>The most real numbers of data for which AAᴴ is written out and factored.</summary>
    private const int LargestFactored = 512;
    private const int MostShifts = 50;

    private readonly LinearOperator a;
    private readonly L2Ball ball;
    private readonly NdArray residual;
    private readonly NdArray multiplier;

    /// <summary>Writes Aᴴ(AAᴴ + sI)⁻¹ times the residual. It may start from the multiplier, and leave its own there.</summary>
    private readonly Action<double, NdArray, Workspace> move;

    /// <param name="ball">y and δ.</param>
    /// <param name="a">A.</param>
    /// <param name="inverse">A user's (AAᴴ)⁻¹. It preconditions conjugate gradients, so a wrong one costs only time.</param>
    /// <param name="state">Holds the scratch.</param>
    public BallProjection(L2Ball ball, LinearOperator a, LinearOperator? inverse, SolverState state)
    {
        (this.ball, this.a) = (ball, a);
        (residual, multiplier) = (state.Array("ball residual", a.Range), state.Array("ball multiplier", a.Range));
        if (inverse is null && a.Structure.GramDiagonal is { } gram)
            (Method, move) = ("diagonalisation", ByFilter(new GramFilter(a, gram)));
        else if (inverse is null && a.Range.Scalars <= LargestFactored)
            (Method, move) = ("SVD", ByFactors());
        else
            (Method, move) = (inverse is null ? "CG" : "the given inverse", ByIteration(inverse));
    }

    /// <summary>How it solves with AAᴴ, in a word or two.</summary>
    public string Method { get; }

    public override FunctionalTraits Traits => new() { HasProx = true, IsConvex = true, IsConstraint = true };

    public override string ToString() => $"{ball} of {a}";

    /// <summary>How far Ax lies outside the ball, beyond rounding: over the radius, or over ‖y‖ if that is zero.</summary>
    public double Violation(NdArray x, Workspace workspace)
    {
        double excess = a.Apply(x, residual, workspace).Distance(ball.Anchor) - ball.Radius - Rounding(x);
        return excess <= 0 ? 0 : excess / (ball.Radius > 0 ? ball.Radius : ball.Anchor.Norm());
    }

    protected internal override double ValueCore(NdArray x, Workspace workspace) =>
        LeafFunctional.Indicator(Violation(x, workspace) == 0);

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(a.Range, out NdArray left);
        double radius = ball.Radius, size = residual.SetCombination(1, a.Apply(v, residual, workspace), -1, ball.Anchor).Norm();
        result.Fill(0);
        multiplier.Fill(0);
        double before = 0;
        double t = ((size / radius) - 1) / (a.NormBound * a.NormBound);
        double allowed = radius + (8 * v.Type.Epsilon * size);
        for (int trial = 0; trial < MostShifts && size > allowed && t > before; trial++)
        {
            move(1 / t, result, workspace);
            double found = a.Apply(result, left, workspace).Distance(residual);
            (before, t, size) = (t, t + ((t - before) * ((1 / radius) - (1 / found)) / ((1 / found) - (1 / size))), found);
        }
        result.SetCombination(1, v, -1, result);
    }

    private double Rounding(NdArray x) => 32 * x.Type.Epsilon * ((a.NormBound * x.Norm()) + ball.Radius);

    private Action<double, NdArray, Workspace> ByFilter(GramFilter gram) =>
        (shift, result, workspace) => gram.Solve(a.Adjoint(residual, result, workspace), shift, result, workspace);

    /// <summary>The eigenvectors of AAᴴ, over the real numbers, are the left singular vectors of A.</summary>
    private Action<double, NdArray, Workspace> ByFactors()
    {
        int count = (int)a.Range.Scalars;
        Space flat = new Space(count).To(a.Range.Type.Real).To(a.Range.Device);
        (NdArray given, NdArray solved) = (residual.View(flat, 0), multiplier.View(flat, 0));
        Matrix<double> product = Matrix<double>.Build.DenseOfColumnArrays(Enumerable.Range(0, count).Select(column =>
        {
            given.Fill(0);
            given[column] = 1;
            return Host.Read(a.Apply(a.Adjoint(residual)));
        }));
        var factors = ((product + product.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        NdArray values = Place([.. factors.EigenValues.Select(value => value.Real)], count);
        var vectors = MatrixOperator.Dense(Place(factors.EigenVectors.ToRowMajorArray(), count, count));
        double negligible = 8 * flat.Type.Epsilon * values.Max();
        return (shift, result, workspace) =>
        {
            using var lease = workspace.Rent(flat, out NdArray parts);
            Launch.Map<Division>([vectors.Adjoint(given, parts, workspace), values], shift, negligible);
            vectors.Apply(parts, solved, workspace);
            a.Adjoint(multiplier, result, workspace);
        };

        NdArray Place(double[] numbers, params long[] shape) => NdArray.Wrap(numbers, shape).To(flat.Type).On(flat.Device);
    }

    private Action<double, NdArray, Workspace> ByIteration(LinearOperator? inverse)
    {
        a.Range.Require(inverse?.Domain ?? a.Range, "The domain of the inverse of AAᴴ");
        a.Range.Require(inverse?.Range ?? a.Range, "The range of the inverse of AAᴴ");
        (LinearOperator back, double now) = (a.H, 0);
        void Shifted(NdArray w, NdArray result, Workspace workspace)
        {
            back.Gram(w, result, workspace);
            result.SetCombination(1, result, now, w);
        }
        var system = new DelegateLinearOperator("AAᴴ + sI", a.Range, a.Range, Shifted, Shifted);
        return (shift, result, workspace) =>
        {
            now = shift;
            ConjugateGradient.Improve(
                system, inverse, residual, multiplier, 4 * result.Type.Epsilon * residual.Norm(), 0, 500, workspace);
            a.Adjoint(multiplier, result, workspace);
        };
    }

    /// <summary>Divides by an eigenvalue plus p₀, or gives zero if the eigenvalue is not above p₁.</summary>
    private readonly struct Division : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.IfLess(at.Parameter(1), at.Load(1), at.Load(0) / (at.Load(1) + at.Parameter(0)), default));
    }
}
