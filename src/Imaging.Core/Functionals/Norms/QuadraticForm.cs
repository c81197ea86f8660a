namespace Imaging;

/// <summary>
/// The quadratic form ½Re⟨x, Qx⟩ of a self-adjoint, positive semidefinite Q. Its prox runs conjugate gradients down to
/// rounding. Where Q = AᴴA, a <see cref="SquaredL2Norm"/> of A gives solvers more to work with.
/// </summary>
public sealed class QuadraticForm : Functional
{
    private readonly LinearOperator q;

    /// <param name="matrix">
    /// Q. It is tried by power iteration, which finds asymmetry, and negative eigenvalues unless they are small.
    /// </param>
    public QuadraticForm(LinearOperator matrix)
    {
        matrix.Domain.Require(matrix.Range, "The range of a quadratic form's operator");
        double norm = matrix.NormBound, rounding = Math.Sqrt(matrix.Domain.Type.Epsilon) * norm;
        if (PowerIteration.NormBound(matrix - matrix.H) > rounding)
        {
            throw new ArgumentException(
                $"A quadratic form needs a self-adjoint operator, unlike {matrix}. Take 0.5 * (Q + Q.H).");
        }
        if (PowerIteration.NormBound((norm * new Identity(matrix.Domain)) - matrix) > PowerIteration.Margin * (norm + rounding))
        {
            throw new ArgumentException(
                $"A quadratic form needs a positive semidefinite operator, but {matrix} has a negative eigenvalue.");
        }
        q = matrix;
    }

    /// <inheritdoc/>
    public override Space Space => q.Domain;

    /// <inheritdoc/>
    public override FunctionalTraits Traits =>
        new() { HasGradient = true, HasProx = true, IsConvex = true, Lipschitz = q.NormBound };

    private protected override Functional Realize(Space space) => new Body(this, q);

    private sealed class Body(Functional description, LinearOperator q) : LeafFunctional(description, q.Domain)
    {
        private PlusIdentity? last;

        protected internal override double ValueCore(NdArray x, Workspace workspace)
        {
            using var lease = workspace.Rent(Space, out NdArray image);
            return 0.5 * x.Dot(q.Apply(x, image, workspace));
        }

        protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) =>
            q.Apply(x, result, workspace);

        /// <summary>Solves (I + step·Q)x = v, whose condition number κ bounds the steps needed by a multiple of √κ.</summary>
        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
        {
            PlusIdentity system = last is { } known && known.Step == step ? known : last = new(q, step);
            int limit = (int)Math.Min(int.MaxValue, 100 + (50 * Math.Sqrt(1 + (step * q.NormBound))));
            result.Fill(0);
            if (!v.IsFinite())
                result.Fill(double.NaN);
            else if (!ConjugateGradient.Improve(system, null, v, result, 0, Epsilon, limit, workspace).Reached)
                throw new ArgumentException($"The prox of {this} cannot be found: {q} is not positive semidefinite.");
        }
    }

    /// <summary>I + step·Q.</summary>
    private sealed class PlusIdentity(LinearOperator q, double step) : LinearOperator(q.Domain, q.Domain)
    {
        public double Step => step;

        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
            result.SetCombination(1, x, step, q.Apply(x, result, workspace));

        protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => ApplyCore(y, result, workspace);
    }
}
