namespace Imaging;

/// <summary>
/// A solver of ½‖Ax − y‖² that keeps its residual, and is judged by the size of its gradient beside that at zero.
/// On data with a large offset, it is judged beside the gradient at the best constant instead.
/// </summary>
public abstract class LeastSquaresSolver : Solver
{
    /// <summary>The data's mean may outweigh its contrast this many times, which no ordinary picture or scan exceeds.</summary>
    private const double LargestOffset = 30;

    private readonly double firstSlope;

    private protected LeastSquaresSolver(LinearOperator model, NdArray data, NdArray? initial)
        : base(model.Domain, initial, (x, _) => x.Fill(0))
    {
        model.Range.Require(data.RequireFinite("The data").Space, "The data");
        (Model, Data, Inputs) = (model, data, [data]);
        firstSlope = FirstSlope(model, data);
    }

    private protected LinearOperator Model { get; }

    private protected NdArray Data { get; }

    /// <inheritdoc/>
    public sealed override Measurement Measure()
    {
        using var first = State.Workspace.Rent(Model.Range, out NdArray residual);
        using var second = State.Workspace.Rent(X.Space, out NdArray slope);
        double misfit = Residual(residual).Norm(), error = Unbalanced(residual, slope);
        return new()
        {
            Iteration = Iteration,
            Objective = 0.5 * misfit * misfit,
            Residual = error == 0
            ? 0
            : error / (firstSlope > 0 ? firstSlope : 1)
        };
    }

    /// <summary>Writes y − Ax.</summary>
    private protected NdArray Residual(NdArray result) =>
        result.SetCombination(1, Data, -1, Model.Apply(X, result, State.Workspace));

    /// <summary>The size of the force that is left on x, in the units of Aᴴy. Both arrays may be overwritten.</summary>
    private protected abstract double Unbalanced(NdArray residual, NdArray scratch);

    private protected sealed override void Load(Problem problem) => throw new NotSupportedException(
        $"{Description} takes no new objective. Make another solver that starts at this one's iterate.");

    private static double FirstSlope(LinearOperator model, NdArray data)
    {
        using NdArray slope = model.Adjoint(data), ones = NdArray.Full(model.Domain, 1), flat = model.Apply(ones);
        double whole = slope.Norm(), level = flat.Dot(data) / flat.Dot(flat);
        if (!double.IsFinite(level))
            return whole;
        using NdArray rest = model.Adjoint(flat.SetCombination(1, data, -level, flat));

        // If a constant fits to within rounding, there is no contrast to resolve.
        return rest.Norm() <= 16 * data.Type.Epsilon * whole ? whole : Math.Min(whole, LargestOffset * rest.Norm());
    }
}
