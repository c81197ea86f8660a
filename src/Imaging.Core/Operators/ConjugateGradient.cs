namespace Imaging;

/// <summary>The conjugate gradient method of Hestenes and Stiefel (1952).</summary>
public static class ConjugateGradient
{
    /// <summary>Solves Ax = b for a self-adjoint, positive semidefinite A.</summary>
    /// <param name="a">The operator.</param>
    /// <param name="b">The right-hand side.</param>
    /// <param name="options">When to stop.</param>
    /// <param name="preconditioner">A positive definite operator near A⁻¹.</param>
    public static LinearSolution Solve(
        LinearOperator a, NdArray b, LinearOptions? options = null, LinearOperator? preconditioner = null)
    {
        options ??= new();
        a.Domain.Require(a.Range, "The range of an operator for conjugate gradients");
        a.Range.Require(b.RequireFinite("The right-hand side").Space, "The right-hand side");
        using var workspace = new Workspace();
        NdArray x = options.Start(a.Domain);
        double scale = b.Norm();

        // The recurrence drifts from the true residual, so it aims a little lower.
        (int steps, _) = Improve(a, preconditioner, b, x, 0.5 * options.Tolerance * scale, 0, options.MaxIterations, workspace);
        return new LinearSolution(x, steps, (a * x).Distance(b), scale, options.Tolerance);
    }

    /// <summary>
    /// Improves x until the residual is within a goal, or a share of what it was at first. It reads three sums a step.
    /// </summary>
    /// <remarks>A caller that knows Ax saves a product by passing it, and gets it back up to date.</remarks>
    internal static (int Steps, bool Reached) Improve(
        LinearOperator a,
        LinearOperator? preconditioner,
        NdArray b,
        NdArray x,
        double goal,
        double share,
        int limit,
        Workspace workspace,
        NdArray? product = null)
    {
        using var first = workspace.Rent(x.Space, out NdArray residual);
        using var second = workspace.Rent(x.Space, out NdArray direction);
        using var third = workspace.Rent(x.Space, out NdArray image);
        double error = residual.SetCombination(1, b, -1, product ?? a.Apply(x, image, workspace)).Norm(), earlier = 0;
        goal = Math.Max(goal, share * error);
        int steps = 0;
        for (; steps < limit && error > goal; steps++)
        {
            NdArray z = preconditioner?.Apply(residual, image, workspace) ?? residual;
            double rho = preconditioner is null ? error * error : residual.Dot(z);
            if (steps == 0)
                z.CopyTo(direction);
            else
                direction.SetCombination(1, z, rho / earlier, direction);
            double curvature = direction.Dot(a.Apply(direction, image, workspace));
            if (!(curvature > 0))
                break;
            x.SetCombination(1, x, rho / curvature, direction);
            product?.SetCombination(1, product, rho / curvature, image);
            (error, earlier) = (residual.SetCombination(1, residual, -rho / curvature, image).Norm(), rho);
        }

        return (steps, error <= goal);
    }
}
