namespace Imaging;

public static partial class Checks
{
    /// <summary>
    /// That the gradient at a point matches differences of the value, and that its claims of curvature hold nearby.
    /// </summary>
    public static Finding Gradient(Functional f, NdArray x) =>
        f.For(x.RequireFinite("The point").Space) is { Traits: { HasValue: true, HasGradient: true } } g
            ? Finding.Of(f, "its gradient matches its differences", GradientFaults(g, x))
            : throw new ArgumentException(
                $"Checking a gradient takes a value and a gradient, but the traits of {f} do not claim both.");

    /// <summary>
    /// That no point nearby, and no other result of the prox, has a lower step·f(x) + ½‖x − v‖² than the prox of v.
    /// </summary>
    public static Finding Prox(Functional f, NdArray v, double step)
    {
        if (!(step > 0 && double.IsFinite(step)))
            throw new ArgumentException(Invariant($"The step of a prox must be positive and finite, not {step}."));
        return f.For(v.RequireFinite("The point").Space) is { Traits: { HasValue: true, HasProx: true } } g
            ? Finding.Of(f, "no point that was tried beats its prox", ProxFaults(g, v, step))
            : throw new ArgumentException($"Checking a prox takes a value and a prox, but the traits of {f} do not claim both.");
    }

    private static IEnumerable<string?> GradientFaults(Functional f, NdArray x)
    {
        using var workspace = new Workspace();
        NdArray given = x.Copy(), gradient = Unwritten(x.Space);
        f.GradientCore(given, gradient, workspace);
        yield return Written("the gradient", gradient, given, x);

        foreach (NdArray direction in Directions(x.Space))
        {
            // At a stationary point the gradients at the two ends give the scale.
            yield return Differences("its gradient", x, direction, (ahead, behind) =>
            {
                NdArray step = ahead - behind;
                double change = f.Value(ahead) - f.Value(behind);
                double slope = Math.Min(f.Gradient(ahead).Norm(), f.Gradient(behind).Norm());
                return Ratio(
                    Math.Abs(change - gradient.Dot(step)), Math.Abs(change) + (Math.Max(slope, gradient.Norm()) * Size(step)));
            });

            NdArray near = x + (Size(x) / 16 * direction);
            if (double.IsFinite(f.Value(near)))
                yield return Curvature(f.Traits, near - x, gradient, f.Gradient(near));
        }
    }

    private static string? Curvature(FunctionalTraits claims, NdArray step, NdArray before, NdArray after)
    {
        NdArray change = after - before;
        double length = step.Norm(), slack = Math.Sqrt(step.Type.Epsilon) * (before.Norm() + after.Norm()) / length;
        double most = change.Norm() / length, along = change.Dot(step) / (length * length);
        if (most > claims.Lipschitz + slack)
        {
            return Invariant(
                $"it claims a Lipschitz constant of at most {claims.Lipschitz:G6}, but has one of at least {most:G6}");
        }
        return claims.IsConvex && along < claims.StrongConvexity - slack
            ? Invariant($"it claims to be convex, with a curvature of at least {claims.StrongConvexity:G6}, ")
                + Invariant($"but has one of {along:G6}")
            : null;
    }

    private static IEnumerable<string?> ProxFaults(Functional f, NdArray v, double step)
    {
        using var workspace = new Workspace();
        NdArray given = v.Copy(), x = Unwritten(v.Space);
        f.ProxCore(given, step, x, workspace);
        yield return Written("the prox", x, given, v);

        double cost = Cost(x), distance = x.Distance(v);
        yield return double.IsFinite(cost) ? null : "its value at its own prox is not finite";

        // Rounding moves x by ε‖x‖, against a pull of ‖v − x‖ where a constraint holds it.
        double rounding = 64 * v.Type.Epsilon;
        double slack = rounding * (Math.Abs(step * f.Value(x)) + ((distance + (rounding * v.Norm())) * (v.Norm() + distance)));
        for (double reach = 1; reach > 1e-3; reach /= 4)
        {
            yield return Beats(x + (reach * (v - x)), "a point toward v") ?? Beats(x - (reach * (v - x)), "a point away from v");
            yield return Beats(f.Prox(v, step * (1 + reach)), "the prox for a longer step");
            yield return Beats(f.Prox(v, step / (1 + reach)), "the prox for a shorter step");
            foreach (NdArray direction in Directions(v.Space))
            {
                // A random point seldom meets a constraint; the prox of one always does.
                NdArray move = reach * Size(v) * direction;
                yield return Beats(x + move, "a point nearby") ?? Beats(x - move, "a point nearby");
                yield return Beats(f.Prox(v + move, step), "the prox of a point nearby")
                    ?? Beats(f.Prox(v - move, step), "the prox of a point nearby");
            }
        }

        double Cost(NdArray point) => (step * f.Value(point)) + (0.5 * Math.Pow(point.Distance(v), 2));

        string? Beats(NdArray rival, string name) => Cost(rival) is var other && other < cost - slack
            ? Invariant($"its prox is not the minimiser: step·f(x) + ½‖x − v‖² is {cost:G9} there, but {other:G9} at {name}")
            : null;
    }
}
