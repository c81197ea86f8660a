using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The simultaneous iterative reconstruction technique, x ← x + C·Aᵀ·R·(y − Ax), where R and C divide by the sums of the rows and
/// columns. A must have no negative entry. It tends to the least of the squared error weighted by R.
/// </summary>
public sealed class Sirt : LeastSquaresSolver
{
    private readonly NdArray perRow, perColumn;
    private readonly double lowest, longestRow;

    /// <param name="data">The measurements y. They are borrowed.</param>
    /// <param name="model">The operator A.</param>
    /// <param name="initial">The start; by default zero.</param>
    /// <param name="nonNegative">Whether each step ends with x at zero or above.</param>
    public Sirt(NdArray data, LinearOperator model, NdArray? initial = null, bool nonNegative = false)
        : base(model, data.RequireReal("SIRT"), initial)
    {
        using NdArray pixels = NdArray.Full(model.Domain, 1), rays = NdArray.Full(model.Range, 1);
        using NdArray rows = model * pixels, columns = model.Adjoint(rays);
        if (Math.Min(rows.Min(), columns.Min()) < -1e-4 * rows.Max())
            throw new ArgumentException($"SIRT needs an operator with no negative entry, unlike {model}. Cgls takes any.");
        (lowest, longestRow) = (nonNegative ? 0 : double.NegativeInfinity, rows.Max());
        perRow = State.Array("per row", model.Range, array => array.SetMapped<Inverse>(rows, 1e-4 * longestRow));
        perColumn = State.Array("per column", model.Domain, array => array.SetMapped<Inverse>(columns, 1e-4 * columns.Max()));
    }

    /// <inheritdoc/>
    public override string Name => "sirt";

    internal override string Description => "SIRT";

    private protected override double Unbalanced(NdArray residual, NdArray scratch)
    {
        using NdArray force = Next(residual, scratch).SetCombination(1, scratch, -1, X).SafeDivide(perColumn);
        return longestRow * force.Norm();
    }

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(Model.Range, out NdArray residual);
        using var second = State.Workspace.Rent(X.Space, out NdArray next);
        Next(Residual(residual), next).CopyTo(X);
        return 1;
    }

    private NdArray Next(NdArray residual, NdArray result)
    {
        Model.Adjoint(residual.SetProduct(residual, perRow), result, State.Workspace);
        Launch.Map<Move>([result, X, perColumn], lowest);
        return result;
    }

    /// <summary>1/x, or zero for a sum that is no more than rounding.</summary>
    private readonly struct Inverse : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(t, x, V.Of(1) / x, default);
    }

    private readonly struct Move : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.Max(V.MultiplyAdd(at.Load(0), at.Load(2), at.Load(1)), at.Parameter(0)));
    }
}
