namespace Imaging;

/// <summary>
/// LSQR, of Paige and Saunders (1982): least squares without forming AᴴA, whose condition is the square of A's.
/// </summary>
public static class Lsqr
{
    /// <summary>
    /// Minimises ‖Ax − y‖; among several minimisers it finds the one nearest the start. Its residual is ‖Aᴴ(Ax − y)‖ over ‖Aᴴy‖.
    /// </summary>
    public static LinearSolution Solve(LinearOperator a, NdArray y, LinearOptions? options = null)
    {
        options ??= new();
        a.Range.Require(y.RequireFinite("The data").Space, "The data");
        using var workspace = new Workspace();
        NdArray x = options.Start(a.Domain);
        using NdArray u = y - (a * x), v = a.Adjoint(y), w = x.Like(), forward = u.Like(), back = x.Like();
        double scale = v.Norm(), phi = Normalize(u), alpha = Normalize(a.Adjoint(u, v, workspace)), rho = alpha;
        v.CopyTo(w);

        int steps = 0;
        for (double error = alpha * phi; steps < options.MaxIterations && error > 0.5 * options.Tolerance * scale; steps++)
        {
            // One step of the Golub–Kahan bidiagonalisation, and the rotation that keeps its factor triangular.
            double beta = Normalize(u.SetCombination(1, a.Apply(v, forward, workspace), -alpha, u));
            alpha = Normalize(v.SetCombination(1, a.Adjoint(u, back, workspace), -beta, v));
            double length = double.Hypot(rho, beta), cosine = rho / length, sine = beta / length;
            x.SetCombination(1, x, cosine * phi / length, w);
            w.SetCombination(1, v, -sine * alpha / length, w);
            (rho, phi) = (-cosine * alpha, sine * phi);
            error = Math.Abs(phi * rho);
        }

        u.SetCombination(1, a.Apply(x, forward, workspace), -1, y);
        return new LinearSolution(x, steps, a.Adjoint(u, back, workspace).Norm(), scale, options.Tolerance);
    }

    private static double Normalize(NdArray vector)
    {
        double norm = vector.Norm();
        if (norm > 0)
            vector.SetScaled(1 / norm, vector);
        return norm;
    }
}
