using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A map between two spaces that need not be linear, with its Jacobian at each point. An operator never changes, and is
/// safe to share between threads. To add one, compose it with <see cref="Models"/>, call <see cref="From"/> or
/// <see cref="Pointwise{K}(Space, double)"/>, or override the Core methods.
/// </summary>
public abstract class Operator
{
    /// <summary>An operator from one space to another on the same device.</summary>
    protected Operator(Space domain, Space range)
    {
        range.To(domain.Device).Require(range, "The range");
        (Domain, Range) = (domain, range);
    }

    /// <summary>The space of its arguments.</summary>
    public Space Domain { get; }

    /// <summary>The space of its results.</summary>
    public Space Range { get; }

    /// <summary>The composition: first <paramref name="b"/>, then <paramref name="a"/>.</summary>
    public static Operator operator *(Operator a, Operator b) =>
        (a, b) is (LinearOperator left, LinearOperator right) ? left * right : new ChainOperator(a, b);

    /// <summary>The operator applied to an array.</summary>
    public static NdArray operator *(Operator a, NdArray x) => a.Apply(x);

    /// <summary>A multiple.</summary>
    public static Operator operator *(double scale, Operator a) =>
        a is LinearOperator linear ? scale * linear : scale * new Identity(a.Range) * a;

    /// <summary>A multiple.</summary>
    public static Operator operator *(Operator a, double scale) => scale * a;

    /// <summary>The operator divided by a number.</summary>
    public static Operator operator /(Operator a, double divisor) => OneOver(divisor) * a;

    /// <summary>The sum.</summary>
    public static Operator operator +(Operator a, Operator b) =>
        (a, b) is (LinearOperator left, LinearOperator right) ? left + right : Junction.Sum(a, b);

    /// <summary>The difference.</summary>
    public static Operator operator -(Operator a, Operator b) => a + (-1 * b);

    /// <summary>The negative.</summary>
    public static Operator operator -(Operator a) => -1 * a;

    /// <summary>x ↦ a(x) + b. The array is copied, and repeated along axes that it lacks or has one sample of.</summary>
    public static Operator operator +(Operator a, NdArray b) => new Translation(a.Range, b) * a;

    /// <inheritdoc cref="op_Addition(Operator, NdArray)"/>
    public static Operator operator +(NdArray b, Operator a) => a + b;

    /// <summary>x ↦ a(x) − b, likewise.</summary>
    public static Operator operator -(Operator a, NdArray b) => a + -b;

    /// <summary>x ↦ b − a(x), likewise.</summary>
    public static Operator operator -(NdArray b, Operator a) => -a + b;

    /// <summary>An operator from two functions, which must not change their arguments.</summary>
    /// <param name="domain">The space of its arguments.</param>
    /// <param name="range">The space of its results.</param>
    /// <param name="apply">F(x).</param>
    /// <param name="jacobian">The derivative of F at a point, which it may borrow.</param>
    public static Operator From(
        Space domain, Space range, Func<NdArray, NdArray> apply, Func<NdArray, LinearOperator> jacobian) =>
        new DelegateOperator(
            domain,
            range,
            apply ?? throw new ArgumentNullException(nameof(apply)),
            jacobian ?? throw new ArgumentNullException(nameof(jacobian)));

    /// <summary>A kernel applied to each element of a real array. Its derivative is found automatically.</summary>
    /// <param name="space">The domain and range.</param>
    /// <param name="t">The kernel's parameter.</param>
    public static Operator Pointwise<K>(Space space, double t = 0)
        where K : struct, IPointwiseKernel => new PointwiseOperator<K>(space, null, t);

    /// <summary>The same with a parameter for each element. They are copied, and their space is the operator's.</summary>
    public static Operator Pointwise<K>(NdArray t)
        where K : struct, IPointwiseKernel =>
        new PointwiseOperator<K>(t.Space, t.RequireFinite("The array of parameters").Copy(), 0);

    /// <summary>The result for x, as a new array.</summary>
    public NdArray Apply(NdArray x)
    {
        using var workspace = new Workspace();
        return Apply(x, NdArray.Uninitialized(Range), workspace);
    }

    /// <summary>Writes the result for x into another array, and returns that.</summary>
    public NdArray Apply(NdArray x, NdArray result, Workspace workspace)
    {
        ApplyCore(Argument(Domain, x, Range, result), result, workspace);
        return result;
    }

    /// <summary>The derivative at a point, which is copied. On a complex space it is linear over the real numbers.</summary>
    public LinearOperator Jacobian(NdArray x)
    {
        Domain.Require(x.Space, "The point of a Jacobian");
        return Linearize(x);
    }

    /// <inheritdoc/>
    public override string ToString() => GetType().Name;

    /// <summary>The Jacobian at a point that has been checked, with whatever structure it has.</summary>
    internal virtual LinearOperator Linearize(NdArray x)
    {
        NdArray point = x.Copy();
        return new DelegateLinearOperator(
            $"the Jacobian of {this}",
            Domain,
            Range,
            (direction, result, workspace) => JacobianCore(point, direction, result, workspace),
            (y, result, workspace) => JacobianAdjointCore(point, y, result, workspace));
    }

    /// <summary>Writes J(x)ᴴ·g(F(x)), where g writes a gradient. An operator overrides this to work out F(x) only once.</summary>
    internal virtual void PullBack(NdArray x, Action<NdArray, NdArray, Workspace> g, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(Range, out NdArray image);
        using var second = workspace.Rent(Range, out NdArray gradient);
        g(Apply(x, image, workspace), gradient, workspace);
        JacobianAdjointCore(x, gradient, result, workspace);
    }

    /// <summary>Writes all of <paramref name="result"/>. The arrays have been checked, and do not overlap.</summary>
    protected abstract void ApplyCore(NdArray x, NdArray result, Workspace workspace);

    /// <summary>Writes J(x)·direction into all of <paramref name="result"/>, which is another array.</summary>
    protected internal abstract void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace);

    /// <summary>Writes J(x)ᴴ·y into all of <paramref name="result"/>, which is another array.</summary>
    protected internal abstract void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace);

    private protected static double OneOver(double divisor) => divisor != 0 && double.IsFinite(divisor)
        ? 1 / divisor
        : throw new ArgumentException(Invariant($"An operator's divisor must be finite and not zero, but it is {divisor}."));

    private protected static NdArray Argument(Space from, NdArray argument, Space to, NdArray result)
    {
        from.Require(argument.Space, "The operator's argument");
        to.Require(result.Space, "The operator's result");
        return argument.Overlaps(result)
            ? throw new ArgumentException("An operator cannot write its result over its argument. Give it another array.")
            : argument;
    }
}
