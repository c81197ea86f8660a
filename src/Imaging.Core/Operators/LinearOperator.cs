using System.Numerics;

namespace Imaging;

/// <summary>
/// A linear map between two spaces, with its adjoint under Re⟨x, y⟩. An operator never changes, and is safe to share between
/// threads. To add one, call <see cref="From"/>, or override <see cref="Operator.ApplyCore"/> and <see cref="AdjointCore"/>.
/// </summary>
public abstract class LinearOperator : Operator
{
    private readonly Lazy<OperatorStructure> structure;
    private readonly Lazy<double?> knownNorm;
    private readonly Lazy<double> normBound;

    /// <summary>An operator from one space to another on the same device.</summary>
    protected LinearOperator(Space domain, Space range)
        : base(domain, range)
    {
        structure = new(() => DeclaredSpectrum.Resolve(this, Describe()).Completed(Domain));
        knownNorm = new(() => Structure.NormBound ?? Structure.GramDiagonal?.RootOfLargest());
        normBound = new(() => KnownNorm ?? PowerIteration.NormBound(this));
    }

    /// <summary>The adjoint, as an operator.</summary>
    public LinearOperator H => this switch
    {
        AdjointOperator adjoint => adjoint.Inner,
        ScaledOperator scaled => scaled.Scale * scaled.Inner.H,
        _ => new AdjointOperator(this),
    };

    /// <summary>What is known of it besides its action.</summary>
    public OperatorStructure Structure => structure.Value;

    /// <summary>An upper bound on ‖A‖: from its structure if possible, else estimated once, with a margin of 10 %.</summary>
    public double NormBound => normBound.Value;

    /// <summary>The bound that needs no estimate, if there is one.</summary>
    internal double? KnownNorm => knownNorm.Value;

    /// <summary>
    /// The operator as weighted differences between neighbours, if it is that, for solvers to fuse with their steps.
    /// </summary>
    internal virtual Stencil? Stencil => null;

    /// <summary>The composition: first <paramref name="b"/>, then <paramref name="a"/>.</summary>
    public static LinearOperator operator *(LinearOperator a, LinearOperator b) =>
        a is ScaledOperator left ? left.Scale * (left.Inner * b) // so that 2·Aᴴ·A is seen to hold AᴴA
        : b is ScaledOperator right ? right.Scale * (a * right.Inner)
        : new ProductOperator(a, b);

    /// <summary>A multiple.</summary>
    public static LinearOperator operator *(double scale, LinearOperator a) => new ScaledOperator(scale, a);

    /// <summary>A multiple.</summary>
    public static LinearOperator operator *(LinearOperator a, double scale) => scale * a;

    /// <summary>A complex multiple of an operator whose results are complex.</summary>
    public static LinearOperator operator *(Complex scale, LinearOperator a) => PhaseFactor.Multiple(scale, a);

    /// <summary>A complex multiple of an operator whose results are complex.</summary>
    public static LinearOperator operator *(LinearOperator a, Complex scale) => scale * a;

    /// <summary>The operator divided by a number.</summary>
    public static LinearOperator operator /(LinearOperator a, double divisor) => OneOver(divisor) * a;

    /// <summary>An operator whose results are complex, divided by a complex number.</summary>
    public static LinearOperator operator /(LinearOperator a, Complex divisor) =>
        OneOver(divisor.Magnitude) * (Complex.Conjugate(divisor) / divisor.Magnitude * a);

    /// <summary>The sum.</summary>
    public static LinearOperator operator +(LinearOperator a, LinearOperator b) => new SumOperator(a, b);

    /// <summary>The difference.</summary>
    public static LinearOperator operator -(LinearOperator a, LinearOperator b) => a + -b;

    /// <summary>The negative.</summary>
    public static LinearOperator operator -(LinearOperator a) => -1 * a;

    /// <summary>
    /// An operator from two functions, which must not change their arguments. <c>Checks.Adjoint</c> tests them.
    /// </summary>
    /// <param name="domain">The space of its arguments.</param>
    /// <param name="range">The space of its results.</param>
    /// <param name="apply">Ax.</param>
    /// <param name="adjoint">Aᴴy.</param>
    /// <param name="structure">What you vouch for; by default nothing.</param>
    public static LinearOperator From(
        Space domain,
        Space range,
        Func<NdArray, NdArray> apply,
        Func<NdArray, NdArray> adjoint,
        OperatorStructure? structure = null)
    {
        ArgumentNullException.ThrowIfNull(apply);
        ArgumentNullException.ThrowIfNull(adjoint);
        return new DelegateLinearOperator(
            "an operator from functions",
            domain,
            range,
            (x, result, _) => DelegateOperator.Receive(apply(x), result, "The result of apply"),
            (y, result, _) => DelegateOperator.Receive(adjoint(y), result, "The result of adjoint"),
            structure is null
                ? null
                : new()
                {
                    NormBound = structure.NormBound,
                    GramScale = structure.GramScale,
                    CoGramScale = structure.CoGramScale,
                    DiagonalIn = structure.DiagonalIn,
                    GramDiagonalIn = structure.GramDiagonalIn,
                });
    }

    /// <summary>x ↦ (A₁x, A₂x, …), into a block space.</summary>
    public static LinearOperator Stack(params LinearOperator[] rows) => new StackOperator([.. rows]);

    /// <summary>(x₁, x₂, …) ↦ A₁x₁ + A₂x₂ + …, from a block space.</summary>
    public static LinearOperator SideBySide(params LinearOperator[] columns) => Stack([.. columns.Select(a => a.H)]).H;

    /// <summary>(x₁, x₂, …) ↦ (A₁x₁, A₂x₂, …), between block spaces.</summary>
    public static LinearOperator BlockDiagonal(params LinearOperator[] blocks) => new BlockDiagonalOperator([.. blocks]);

    /// <summary>The operator applied several times over.</summary>
    public LinearOperator Power(int exponent)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(exponent);
        Domain.Require(Range, "The range of an operator that is raised to a power");
        if (exponent < 2)
            return exponent == 0 ? new Identity(Domain) : this;
        LinearOperator half = Power(exponent / 2);
        return exponent % 2 == 0 ? half * half : half * half * this;
    }

    /// <summary>Aᴴy, as a new array.</summary>
    public NdArray Adjoint(NdArray y)
    {
        using var workspace = new Workspace();
        return Adjoint(y, NdArray.Uninitialized(Domain), workspace);
    }

    /// <summary>Writes Aᴴy into another array, and returns that.</summary>
    public NdArray Adjoint(NdArray y, NdArray result, Workspace workspace)
    {
        AdjointCore(Argument(Range, y, Domain, result), result, workspace);
        return result;
    }

    /// <summary>Writes AᴴAx into another array. An operator overrides this where that is cheaper than its two products.</summary>
    internal virtual void Gram(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray image);
        Adjoint(Apply(x, image, workspace), result, workspace);
    }

    /// <summary>AᴴA, or something near it, in a basis where that is diagonal: a preconditioner's evidence.</summary>
    internal virtual Diagonalization? NearGram() => Structure.GramDiagonal;

    /// <summary>
    /// The operator as a part of a periodic one, on a frame whose first corner is the domain; null if it is no such thing.
    /// </summary>
    internal virtual Lifting? Lift(Space frame) =>
        Structure.Selects ? Lifting.Corner(frame, Domain).Then(this)
        : frame.Fits(Domain) ? new Lifting(null, this)
        : null;

    /// <summary>
    /// Diagonalisations on such a frame that are no less than AᴴA, where A reads only the corner. The closest comes first.
    /// </summary>
    internal virtual IEnumerable<Diagonalization> GramBounds(Space frame)
    {
        if (frame.Fits(Domain) && Structure.GramDiagonal is { } exact)
            yield return exact;
        if (Structure.GramScale is { } scale)
            yield return Diagonalization.Constant(frame, scale);
        if (Domain.Blocks.IsEmpty && Lift(frame)?.Core.Structure.GramDiagonal is { } lifted)
            yield return lifted;
    }

    /// <summary>What it does with one block of its argument; null if that is known to be nothing.</summary>
    internal virtual LinearOperator? Column(int block) => this * new BlockOperator(Domain, block).H;

    /// <summary>The places first, first + step, … of its results' first axis; null unless they cost less than all.</summary>
    internal virtual LinearOperator? EveryNthRow(int first, int step) => null;

    internal sealed override LinearOperator Linearize(NdArray x) => this;

    /// <inheritdoc/>
    protected internal sealed override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        Apply(direction, result, workspace);

    /// <inheritdoc/>
    protected internal sealed override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        Adjoint(y, result, workspace);

    /// <inheritdoc cref="Operator.ApplyCore"/>
    protected abstract void AdjointCore(NdArray y, NdArray result, Workspace workspace);

    /// <summary>What the operator can vouch for; by default nothing. It is asked once.</summary>
    protected virtual OperatorStructure Describe() => new();
}
