namespace Imaging;

/// <summary>
/// The constraint Ax = b. The projection is closed-form where AAᴴ = νI, and otherwise runs conjugate gradients on AAᴴ
/// until the equations hold to rounding. Rows may depend on each other.
/// </summary>
public sealed class AffineSet : Functional
{
    private readonly Body body;

    /// <param name="data">b, for which there must be a solution. It is copied.</param>
    /// <param name="model">A.</param>
    public AffineSet(NdArray data, LinearOperator model)
    {
        model.Range.Require(data.RequireFinite("The data").Space, "The data");
        body = new(this, model, data.Copy());
    }

    /// <inheritdoc/>
    public override Space Space => body.Space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits => LeafFunctional.ConvexSet;

    private protected override Functional Realize(Space space) => body;

    private sealed class Body : LeafFunctional
    {
        private const int MaxPasses = 12;

        // Residuals, in roundings of ‖A‖‖x‖: one that is as small as it gets, and one that counts as zero.
        private const double Aim = 2;
        private const double Allowed = 32;

        private readonly LinearOperator a;
        private readonly LinearOperator gram;
        private readonly NdArray b;
        private readonly NdArray shortest;

        public Body(Functional description, LinearOperator a, NdArray b)
            : base(description, a.Domain)
        {
            (this.a, gram, this.b, shortest) = (a, a * a.H, b, new NdArray(a.Domain));
            using var workspace = new Workspace();
            Project(shortest, 1, workspace);

            // Equations that contradict each other send x so far that any residual passes for rounding.
            if (!(a.Apply(shortest).Distance(b) <= Math.Sqrt(Epsilon) * b.Norm()))
                throw Unsolvable();
        }

        protected internal override double ValueCore(NdArray x, Workspace workspace)
        {
            using var lease = workspace.Rent(a.Range, out NdArray image);
            return Indicator(a.Apply(x, image, workspace).Distance(b) <= Allowed * Epsilon * a.NormBound * x.Norm());
        }

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
        {
            v.CopyTo(result);
            Project(result, 1, workspace);
        }

        /// <summary>The part of v − step·x₀ across the null space of A, where x₀ is the shortest solution.</summary>
        internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
        {
            using var lease = workspace.Rent(Space, out NdArray along);
            result.SetCombination(1, v, -step, shortest).CopyTo(along);
            Project(along, 0, workspace);
            result.SetCombination(1, result, -1, along);
        }

        /// <summary>Re⟨p, x₀⟩, if p has no part in the null space beyond rounding.</summary>
        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
        {
            using var lease = workspace.Rent(Space, out NdArray along);
            p.CopyTo(along);
            Project(along, 0, workspace);
            return (scale * p.Dot(shortest)) + Indicator(along.Norm() <= 8 * Allowed * Epsilon * p.Norm());
        }

        private ArgumentException Unsolvable() =>
            new($"The equations of {this} have no solution, or {a} is too ill-conditioned to find one in {Space.Type.Name}.");

        /// <summary>
        /// Moves x to the nearest solution of Ax = scale·b. Each pass starts from the true residual, so errors do not add up.
        /// </summary>
        private void Project(NdArray x, double scale, Workspace workspace)
        {
            using var first = workspace.Rent(a.Range, out NdArray residual);
            using var second = workspace.Rent(a.Range, out NdArray multiplier);
            using var third = workspace.Rent(Space, out NdArray move);
            double start = x.Norm();
            for (int pass = 0; double.IsFinite(start); pass++)
            {
                double length = pass == 0 ? start : x.Norm(), rounding = Epsilon * a.NormBound * length;
                double error = residual.SetCombination(scale, b, -1, a.Apply(x, residual, workspace)).Norm();
                if (error <= (pass < 2 ? Aim : Allowed) * rounding)
                    return;
                if (length <= Epsilon * start && scale * b.Norm() == 0)
                {
                    // Only rounding is left of x, and no residual is small beside that.
                    x.Fill(0);
                    return;
                }

                if (pass == MaxPasses || !double.IsFinite(error))
                    throw Unsolvable();

                if (a.Structure.CoGramScale is > 0 and double nu)
                {
                    x.SetCombination(1, x, 1 / nu, a.Adjoint(residual, move, workspace));
                    continue;
                }

                multiplier.Fill(0);
                int limit = (int)Math.Min(10_000, 20 + (4 * a.Range.Scalars));
                ConjugateGradient.Improve(
                    gram, null, residual, multiplier, 0.5 * Aim * rounding, Math.Sqrt(Epsilon), limit, workspace);
                x.SetCombination(1, x, 1, a.Adjoint(multiplier, move, workspace));
            }
        }
    }
}
