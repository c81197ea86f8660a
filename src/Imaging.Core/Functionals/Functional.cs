namespace Imaging;

/// <summary>
/// A function from arrays to numbers: one term of an objective, or a whole one. It never changes, and is safe to share between
/// threads. To add one, give its <see cref="Traits"/> and override the Core method for each thing that it can do.
/// </summary>
public abstract partial class Functional
{
    private readonly Lazy<FunctionalTraits> known;

    /// <summary>A functional that is yet to say what it can do.</summary>
    protected Functional() => known = new(() => Traits);

    /// <summary>The space of its argument; null if it takes any.</summary>
    public virtual Space? Space => null;

    /// <summary>What it can do.</summary>
    public abstract FunctionalTraits Traits { get; }

    /// <summary>The data that it compares its argument with, if it has any.</summary>
    internal virtual NdArray? Anchor => null;

    /// <summary>Whether it may hold its argument to a set, even if it is more than a constraint.</summary>
    internal virtual bool Constrains => Known.IsConstraint || this is ElementwiseFunctional { Settings.IsBounded: true };

    /// <summary>Whether it may be infinite anywhere.</summary>
    internal virtual bool HasDomain => Constrains || this is ElementwiseFunctional { Settings.HasDomain: true };

    /// <summary>Its traits, asked once, for steps that must not allocate.</summary>
    internal FunctionalTraits Known => known.Value;

    /// <summary>
    /// The sum. It has an exact prox if all terms but one are squared distances or linear, or are bounds that this
    /// one is proved to take.
    /// </summary>
    public static Functional operator +(Functional a, Functional b) => new SumFunctional([.. a.Addends, .. b.Addends]);

    /// <summary>A multiple. A zero weight removes a penalty, but no weight changes a constraint.</summary>
    public static Functional operator *(double weight, Functional f) =>
        !(weight >= 0 && double.IsFinite(weight))
            ? throw new ArgumentException(Invariant($"The weight of {f} must be finite and not negative, but it is {weight}."))
            : f.ForEachAddend(part => weight > 0 ? new ScaledFunctional(weight, part) : part.Constraints());

    /// <inheritdoc cref="op_Multiply(double, Functional)"/>
    public static Functional operator *(Functional f, double weight) => weight * f;

    /// <summary>The functional divided by a positive number.</summary>
    public static Functional operator /(Functional f, double divisor) =>
        1 / LeafFunctional.Positive(divisor, $"The divisor of {f}") * f;

    /// <summary>(x₁, x₂, …) ↦ f₁(x₁) + f₂(x₂) + …, on a block space.</summary>
    public static Functional Separable(params Functional[] parts) =>
        parts.Length > 0 ? new SeparableSum([.. parts]) : throw new ArgumentException("A separable sum needs at least one part.");

    /// <summary>x ↦ f(Cx). It keeps its prox if CCᴴ = νI, as for an orthogonal transform or a crop.</summary>
    public Functional Of(LinearOperator inner) => ForEachAddend(part => new ComposedFunctional(part, inner));

    /// <summary>f(x), summed in double precision. It is infinite outside a constraint.</summary>
    public double Value(NdArray x)
    {
        using var workspace = new Workspace();
        return For(x.Space).ValueCore(x, workspace);
    }

    /// <summary>∇f(x), under the inner product Re⟨x, y⟩.</summary>
    public NdArray Gradient(NdArray x)
    {
        using var workspace = new Workspace();
        NdArray result = x.Like();
        For(x.Space).GradientCore(x, result, workspace);
        return result;
    }

    /// <summary>The x that minimises step·f(x) + ½‖x − v‖².</summary>
    public NdArray Prox(NdArray v, double step)
    {
        if (!(step > 0 && double.IsFinite(step)))
            throw new ArgumentException(Invariant($"The step of a prox must be positive and finite, not {step}."));
        using var workspace = new Workspace();
        NdArray result = v.Like();
        Functional realized = For(v.Space);
        bool mayIterate = realized.Known is { HasProx: false, IsConvex: true };
        if (!mayIterate || !ProxFinder.TryIterate!(realized, v, step, result))
            realized.ProxCore(v, step, result, workspace);
        return result;
    }

    /// <summary>The convex conjugate f*(p), the supremum of Re⟨p, x⟩ − f(x). It may be infinite.</summary>
    public double Conjugate(NdArray p)
    {
        using var workspace = new Workspace();
        return For(p.Space).ConjugateCore(p, workspace);
    }

    /// <inheritdoc/>
    public override string ToString() => GetType().Name;

    /// <summary>The value at an argument that has been checked.</summary>
    protected internal virtual double ValueCore(NdArray x, Workspace workspace) => throw Lacks("value");

    /// <summary>Writes the gradient into all of <paramref name="result"/>, which is another array.</summary>
    protected internal virtual void GradientCore(NdArray x, NdArray result, Workspace workspace) => throw Lacks("gradient");

    /// <summary>Writes the prox into all of <paramref name="result"/>, which is another array.</summary>
    protected internal virtual void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) => throw Lacks("prox");

    /// <summary>The conjugate at an argument that has been checked.</summary>
    protected internal virtual double ConjugateCore(NdArray p, Workspace workspace) => throw Lacks("conjugate");

    /// <summary>The prox of the conjugate; by default from Moreau's identity, v − t·prox(v/t, 1/t).</summary>
    internal virtual void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(v.Space, out NdArray scaled);
        ProxCore(scaled.SetScaled(1 / step, v), 1 / step, result, workspace);
        result.SetCombination(1, v, -step, result);
    }

    /// <summary>f*(scale·p), with the product taken in double precision where the functional can.</summary>
    internal virtual double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        using var lease = workspace.Rent(p.Space, out NdArray scaled);
        return ConjugateCore(scaled.SetScaled(scale, p), workspace);
    }

    /// <summary>
    /// The value at a point that lies outside the domain: infinite, unless the rounding of numbers of some size can
    /// have put it there, as when the result of a prox has passed through a transform and back.
    /// </summary>
    internal double ValueWithinRounding(NdArray x, double size, Workspace workspace)
    {
        if (Known is not { HasProx: true, IsProxExact: true })
            return double.PositiveInfinity;

        // As its step vanishes, a prox becomes the projection on the domain.
        using var lease = workspace.Rent(x.Space, out NdArray nearest);
        ProxCore(x, 1e-30, nearest, workspace);
        return nearest.Distance(x) <= 32 * x.Type.Epsilon * size ? ValueCore(nearest, workspace) : double.PositiveInfinity;
    }

    /// <summary>The functional that does this one's work in a space. Only that one's Core methods are called.</summary>
    internal Functional For(Space space)
    {
        Space?.Require(space, "The functional's argument");
        return Realize(space);
    }

    /// <summary>This functional, once realised, as a sum of terms weight·g(Cx).</summary>
    internal virtual IEnumerable<Term> Terms(Space space) => [new Term(1, this, null)];

    /// <summary>What a weight of zero leaves.</summary>
    internal virtual Functional Constraints() => Traits.IsConstraint ? this : new ZeroFunctional(Space);

    private protected virtual Functional Realize(Space space) => this;

    private protected virtual IReadOnlyList<Functional> Addends => [this];

    private protected NotSupportedException Lacks(string what) => new($"{this} has no {what}.");

    private Functional ForEachAddend(Func<Functional, Functional> change) => Addends.Select(change).Aggregate((a, b) => a + b);
}
