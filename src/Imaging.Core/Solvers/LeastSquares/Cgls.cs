namespace Imaging;

/// <summary>
/// Conjugate gradients for least squares (Hestenes and Stiefel, 1952). On noisy data, stopping early is what smooths it.
/// </summary>
public sealed class Cgls : LeastSquaresSolver
{
    private readonly NdArray residual, direction;
    private readonly StrongBox<double> slope;
    private readonly double ridge;

    /// <param name="data">The measurements y. They are borrowed.</param>
    /// <param name="model">The operator A.</param>
    /// <param name="initial">The start; by default zero.</param>
    /// <param name="ridge">The λ of an added ½λ‖x‖², which the reported objective leaves out.</param>
    public Cgls(NdArray data, LinearOperator model, NdArray? initial = null, double ridge = 0)
        : base(model, data, initial)
    {
        this.ridge = LeafFunctional.NotNegative(ridge, "The ridge weight");
        residual = State.Array("residual", model.Range, array => Residual(array));
        (direction, slope) = (State.Uninitialized("direction", X.Space), State.Scalar("slope"));
        slope.Value = Unbalanced(residual, direction);
    }

    /// <inheritdoc/>
    public override string Name => "cgls";

    internal override string Description => "CGLS";

    private protected override double Unbalanced(NdArray residual, NdArray scratch) =>
        scratch.SetCombination(1, Model.Adjoint(residual, scratch, State.Workspace), -ridge, X).Norm();

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(Model.Range, out NdArray image);
        using var second = State.Workspace.Rent(X.Space, out NdArray descent);
        double curvature = Model.Apply(direction, image, State.Workspace).Dot(image) + (ridge * direction.Dot(direction));

        // The exact line search cannot raise the objective, even once rounding has spoilt the directions.
        double step = curvature > 0 ? (image.Dot(residual) - (ridge * direction.Dot(X))) / curvature : 0;
        X.SetCombination(1, X, step, direction);
        double next = Unbalanced(residual.SetCombination(1, residual, -step, image), descent);
        direction.SetCombination(1, descent, slope.Value > 0 ? Math.Pow(next / slope.Value, 2) : 0, direction);
        slope.Value = next;
        return 1;
    }
}
