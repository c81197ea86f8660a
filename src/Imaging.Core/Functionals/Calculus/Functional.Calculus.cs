using Imaging.Kernels;

namespace Imaging;

// The rules that make one functional from others, and from a user's functions.
public abstract partial class Functional
{
    /// <summary>
    /// The sum of functionals, each of its own range of indices along an axis. Indices in no range are left free.
    /// </summary>
    /// <param name="space">The space of the whole argument.</param>
    /// <param name="axis">The axis that the ranges divide.</param>
    /// <param name="parts">Ranges that do not overlap, as in <c>(..1, f), (1.., g)</c>.</param>
    public static Functional Separable(Space space, int axis, params (Range Range, Functional Function)[] parts) =>
        Separable([.. parts.Select(part => part.Function)]).Of(Partition.Of(space, axis, [.. parts.Select(part => part.Range)]));

    /// <summary>
    /// The sum of some functionals, whose prox is theirs applied in turn. That is not the sum's true prox, and its traits say so.
    /// </summary>
    public static Functional InSequence(params Functional[] parts) => parts switch
    {
        [] => throw new ArgumentException("A sequence of proxes needs at least one functional."),
        [Functional only] => only.RequireProx("A sequence of proxes", exact: false),
        _ => new ProxSequence([.. parts.Select(part => part.RequireProx("A sequence of proxes", exact: false))]),
    };

    /// <summary>
    /// A functional from functions, which must not change their arguments. It can do what it is given a function for.
    /// </summary>
    /// <param name="value">f(x).</param>
    /// <param name="gradient">∇f(x).</param>
    /// <param name="prox">The minimiser of step·f(x) + ½‖x − v‖², from v and the step.</param>
    /// <param name="conjugate">f*(p).</param>
    /// <param name="traits">What you vouch for: convexity, a Lipschitz bound and so on. By default nothing.</param>
    public static Functional From(
        Func<NdArray, double>? value = null,
        Func<NdArray, NdArray>? gradient = null,
        Func<NdArray, double, NdArray>? prox = null,
        Func<NdArray, double>? conjugate = null,
        FunctionalTraits? traits = null) => value is null && gradient is null && prox is null
            ? throw new ArgumentException("A functional needs a function for its value, its gradient or its prox.")
            : new DelegateFunctional(value, gradient, prox, conjugate, (traits ?? new()).Validated());

    /// <summary>Σ φ(xᵢ, t) over a real array, for a kernel φ. Its gradient is found automatically.</summary>
    /// <param name="t">The kernel's parameter.</param>
    /// <param name="traits">What you vouch for: convexity and a bound on |φ″|. By default nothing.</param>
    public static Functional Pointwise<K>(double t = 0, FunctionalTraits? traits = null)
        where K : struct, IPointwiseKernel => new PointwiseFunctional<K>(null, null, t, (traits ?? new()).Validated());

    /// <summary>
    /// Σ φ(xᵢ, tᵢ), with a parameter or datum for each element. They are borrowed, and must not change during a solve.
    /// </summary>
    public static Functional Pointwise<K>(NdArray t, FunctionalTraits? traits = null)
        where K : struct, IPointwiseKernel =>
        new PointwiseFunctional<K>(t.Space, t.RequireFinite("The array of parameters"), 0, (traits ?? new()).Validated());

    /// <summary>
    /// x ↦ f(F(x)), with its gradient by the chain rule. Unless F is linear, nothing is known of its convexity or curvature.
    /// </summary>
    public Functional Of(Operator inner) => inner switch
    {
        LinearOperator linear => Of(linear),

        Translation moved => Shifted(-moved.Offset),

        // Link by link, a gradient works out each intermediate array once.
        ChainOperator chain => Of(chain.Outer).Of(chain.Inner),
        _ => new ChainedFunctional(this, inner),
    };

    /// <summary>x ↦ f(scale·x), for a scale that is not zero. It can do all that f can.</summary>
    public Functional Of(double scale) => scale != 0 && double.IsFinite(scale)
        ? ForEachAddend(part => new AffineFunctional(part, scale, null))
        : throw new ArgumentException(
            Invariant($"The scale of the argument of {this} must be finite and not zero, but it is {scale}."));

    /// <summary>x ↦ f(x − centre). It can do all that f can. The centre is copied.</summary>
    public Functional Shifted(NdArray center)
    {
        Space?.Require(center.Space, "The centre");
        return new AffineFunctional(this, 1, center.RequireFinite("The centre").Copy());
    }

    /// <summary>The convex conjugate f*, as a functional. For a convex f with a prox, it has one by Moreau's identity.</summary>
    public Functional Conjugate() => Traits is { HasConjugate: true } or { HasProx: true, IsProxExact: true, IsConvex: true }
        ? new ConjugateFunctional(this, Symmetry.IsNorm(this))
        : throw new ArgumentException(
            $"The conjugate of {this} has neither a value nor a prox: that takes a convex functional with an exact prox.");

    /// <summary>
    /// The Moreau envelope, the least of f(z) + ‖x − z‖²/2μ over z. That of a convex f is smooth, with the same minimisers.
    /// </summary>
    /// <param name="smoothing">μ, in the units of a prox's step.</param>
    public Functional Envelope(double smoothing) =>
        new MoreauEnvelope(RequireProx("A Moreau envelope", exact: true), Positive(smoothing));

    /// <summary>
    /// Nesterov's smoothing: each term w·g(Cx) that has no gradient becomes w·g_μ(Cx), where g_μ is the envelope of g.
    /// Constraints and smooth terms stay as they are. A sum of lengths loses at most wμ/2 for each.
    /// </summary>
    /// <param name="smoothing">μ: for a norm, the length below which it becomes quadratic.</param>
    public Functional Smoothed(double smoothing) => Smooth(Positive(smoothing));

    /// <summary>The x that minimises f(x) + Σ |xᵢ − vᵢ|²/2tᵢ, for an f that treats each element by itself.</summary>
    /// <param name="v">The point.</param>
    /// <param name="steps">The tᵢ: real and positive, in the shape and precision of v.</param>
    public NdArray Prox(NdArray v, NdArray steps)
    {
        v.Space.To(v.Type.Real).Require(steps.Space, "The array of steps");
        if (steps.RequireFinite("The array of steps").Min() is <= 0 and double least)
            throw new ArgumentException(Invariant($"Every step of a prox must be positive, but one is {least:G6}."));
        using var workspace = new Workspace();
        NdArray result = v.Like();
        CoordinateSteps.Bind(For(v.Space), v.Space, steps)(v, result, workspace);
        return result;
    }

    /// <summary>Σ sᵢφᵢ(xᵢ), if this is Σ φᵢ(xᵢ) and can take real factors s; else null.</summary>
    internal virtual Functional? Reweighted(NdArray factors) => null;

    /// <summary>What <see cref="Smoothed"/> makes of it. A functional that is built from others smooths those.</summary>
    internal virtual Functional Smooth(double smoothing) =>
        Traits is { HasGradient: true } or { IsConstraint: true } ? this
        : !Traits.IsConvex ? throw new ArgumentException($"Smoothing needs convex terms, but {this} is not known to be convex.")
        : Space is not null && For(Space) is var realized && realized.GetType() != GetType() ? realized.Smooth(smoothing)
        : Space is null && !Traits.HasProx ? new SmoothedFunctional(this, smoothing)
        : Envelope(smoothing);

    private static double Positive(double smoothing) => smoothing > 0 && double.IsFinite(smoothing)
        ? smoothing
        : throw new ArgumentException(Invariant($"The smoothing must be positive and finite, not {smoothing}."));

    private Functional RequireProx(string user, bool exact)
    {
        if (!Traits.HasProx)
        {
            throw new ArgumentException(
                $"{user} needs a prox, but {this} has none.{(exact ? " Smoothed takes g(Cx) apart." : "")}");
        }
        if (exact && !Traits.IsProxExact)
            throw new ArgumentException($"{user} needs an exact prox, but that of {this} is not.");
        return this;
    }
}
