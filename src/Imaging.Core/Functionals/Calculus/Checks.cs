namespace Imaging;

/// <summary>
/// Tests for your own operators and functionals, along seeded random directions on their own device. They are sharpest in double
/// precision and on small arrays. A pass is evidence, not proof.
/// </summary>
public static partial class Checks
{
    private const int Trials = 3;

    /// <summary>
    /// That ⟨Ax, y⟩ = ⟨x, Aᴴy⟩, that both directions write all their result and no more, and that its structure is true.
    /// </summary>
    public static Finding Adjoint(LinearOperator a) => Finding.Of(a, "its adjoint and its structure are right", AdjointFaults(a));

    /// <summary>That the Jacobian at a point matches differences of the operator, and has the right adjoint.</summary>
    public static Finding Jacobian(Operator f, NdArray x)
    {
        LinearOperator jacobian = f.Jacobian(x.RequireFinite("The point"));
        double Error(NdArray ahead, NdArray behind)
        {
            NdArray change = f.Apply(ahead) - f.Apply(behind), predicted = jacobian.Apply(ahead - behind);
            return Ratio(change.Distance(predicted), Math.Max(change.Norm(), predicted.Norm()));
        }

        IEnumerable<string?> faults = AdjointFaults(jacobian)
            .Concat(Directions(x.Space).Select(direction => Differences("its Jacobian", x, direction, Error)));
        return Finding.Of(f, "its Jacobian matches its differences", faults);
    }

    private static IEnumerable<string?> AdjointFaults(LinearOperator a)
    {
        using var workspace = new Workspace();
        double tolerance = Math.Sqrt(Math.Max(a.Domain.Type.Epsilon, a.Range.Type.Epsilon));
        foreach ((NdArray x, NdArray y) in Directions(a.Domain).Zip(Directions(a.Range, seed: Trials)))
        {
            NdArray givenX = x.Copy(), givenY = y.Copy();
            NdArray image = a.Apply(givenX, Unwritten(a.Range), workspace);
            NdArray back = a.Adjoint(givenY, Unwritten(a.Domain), workspace);
            yield return Written("the operator", image, givenX, x) ?? Written("its adjoint", back, givenY, y);

            // These are the sizes that the two products have on average, so a fault at a border shows in a large array too.
            double left = image.Dot(y), right = x.Dot(back), error = Ratio(Math.Abs(left - right), image.Norm() + back.Norm());
            yield return error <= tolerance
                ? null
                : Invariant(
                    $"the adjoint is wrong, or the operator is not linear: ⟨Ax, y⟩ = {left:G6}, but ⟨x, Aᴴy⟩ = {right:G6}");

            OperatorStructure claims = a.Structure;
            yield return Multiple("AᴴA", claims.GramScale, x, () => a.Adjoint(image))
                ?? Multiple("AAᴴ", claims.CoGramScale, y, () => a.Apply(back));
        }

        if (a.Structure.NormBound is { } bound && PowerIteration.Estimate(a) is var norm && norm > bound * (1 + tolerance))
            yield return Invariant($"it claims a norm of at most {bound:G6}, but has one of at least {norm:G6}");

        string? Multiple(string name, double? scale, NdArray z, Func<NdArray> product) =>
            scale is { } nu && Ratio(product().Distance(nu * z), nu * z.Norm()) is var error && !(error <= tolerance)
                ? Invariant($"it claims {name} = {nu:G6}·I, which is off by {error:0.0e-0}")
                : null;
    }

    /// <summary>
    /// Compares a derivative with central differences over ever shorter steps.
    /// A true one agrees at some step, before rounding takes over; the error function gives NaN where a step leaves the domain.
    /// </summary>
    private static string? Differences(string what, NdArray x, NdArray direction, Func<NdArray, NdArray, double> error)
    {
        double size = Size(x), best = double.PositiveInfinity, tolerance = Math.Cbrt(x.Type.Epsilon);
        for (double h = 1.0 / 16; h > 16 * x.Type.Epsilon && best > tolerance; h /= 4)
        {
            NdArray step = h * size * direction;
            if (error(x + step, x - step) is var found && found < best)
                best = found;
        }

        if (best <= tolerance)
            return null;
        return double.IsFinite(best)
            ? Invariant($"{what} is off by {best:0.0e-0} of its size, where {tolerance:0.0e-0} is allowed")
            : "its values are not finite around this point; choose one well inside its domain";
    }

    private static string? Written(string what, NdArray result, NdArray given, NdArray original)
    {
        if (!result.IsFinite())
            return $"{what} leaves part of its result unwritten, adds to what was there, or gives values that are not finite";
        return given.Distance(original) != 0 ? $"{what} changes its argument" : null;
    }

    private static NdArray Unwritten(Space space) => NdArray.Full(space, double.NaN);

    /// <summary>Arrays of standard normal numbers.</summary>
    private static IEnumerable<NdArray> Directions(Space space, int seed = 0) =>
        Enumerable.Range(seed + 2, Trials).Select(trial => PowerIteration.RandomDirection(space, trial));

    /// <summary>The typical size of an element; 1 for an array of zeros.</summary>
    private static double Size(NdArray x) => x.Norm() is > 0 and double norm ? norm / Math.Sqrt(x.Space.Scalars) : 1;

    private static double Ratio(double error, double size) => error == 0 ? 0 : error / size;
}
