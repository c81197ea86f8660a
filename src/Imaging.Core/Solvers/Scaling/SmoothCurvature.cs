using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The Hessian of some smooth terms at a point: exact for squared errors, and else by a difference of gradients.
/// </summary>
/// <param name="terms">Each has a gradient.</param>
/// <param name="x">The point, which is borrowed.</param>
/// <param name="isBound">Whether a term of Cx with a Lipschitz bound counts as that curved everywhere.</param>
internal sealed class SmoothCurvature(Term[] terms, NdArray x, bool isBound = false) : LinearOperator(x.Space, x.Space)
{
    private const int Rounds = 5;

    /// <summary>
    /// Scales s, one for each real number, under which all rows of diag(s)·H·diag(s) have about the length 1. This is Ruiz's
    /// equilibration, with the rows' lengths estimated from random signs (Bradley and Murray, 2011).
    /// </summary>
    /// <param name="probes">The products in each round. Each halves what is left of the scales' spread, in ratio.</param>
    /// <param name="workspace">Scratch.</param>
    public NdArray Equilibrate(int probes, Workspace workspace)
    {
        var scales = new NdArray(Domain);
        Launch.Map<Ones>([scales]);
        for (int round = 0; round < Rounds; round++)
        {
            using NdArray lengths = RowLengths(scales, probes, round, workspace);
            Launch.Map<Rescale>([scales, lengths], Reals(lengths).Max() is > 0 and double longest ? longest : 1);
        }

        // The row of an unknown that no term sees may be a transform's rounding alone, which must not be magnified far.
        bool isExact = terms.All(term => term.Operator is null or Identity or MatrixOperator or Diagonal);
        NdArray reals = Reals(scales);
        using NdArray limited = reals.IsFinite()
            ? reals.Clamp(0, reals.Min() * Math.Pow(x.Type.Epsilon, isExact ? -1.5 : -0.5))
            : reals.Copy();
        limited.CopyTo(reals);
        return scales;
    }

    /// <summary>The lengths of the rows of diag(s)·H·diag(s), roughly. The parts of a complex element share theirs.</summary>
    public NdArray RowLengths(NdArray? scales, int probes, int seed, Workspace workspace)
    {
        using var lease = workspace.Rent(Domain, out NdArray product);
        var lengths = new NdArray(Domain);
        for (int probe = 0; probe < probes; probe++)
        {
            using NdArray signs = Signs(Domain, 1 + (seed * probes) + probe);
            SmoothPart.Weighted(Apply(SmoothPart.Weighted(signs, scales), product, workspace), scales);
            Launch.Map<AddSize>([lengths, product], 1.0 / probes);
        }

        if (!Domain.IsComplex || !Domain.Blocks.IsEmpty)
            return lengths;
        using NdArray apart = lengths, sizes = apart.Abs();
        return NdArray.FromParts(sizes, sizes);
    }

    /// <summary>A view of an array's real numbers.</summary>
    public static NdArray Reals(NdArray array) =>
        array.View(new Space(array.Space.Scalars).To(array.Type.Real).To(array.Space.Device), 0);

    /// <summary>1 or −1 for each real number.</summary>
    public static NdArray Signs(Space space, int seed)
    {
        NdArray signs = PowerIteration.RandomDirection(space, seed);
        Launch.Map<Sign>([signs]);
        return signs;
    }

    protected override void ApplyCore(NdArray v, NdArray result, Workspace workspace)
    {
        result.Fill(0);
        foreach (Term term in terms)
        {
            using var first = workspace.Rent(term.Operator?.Range ?? Domain, out NdArray image);
            using var second = workspace.Rent(Domain, out NdArray back);
            _ = term.Operator?.Apply(v, image, workspace) ?? image.SetScaled(1, v);
            Curve(term, image, workspace);
            result.SetCombination(1, result, term.Weight, term.Operator?.Adjoint(image, back, workspace) ?? image);
        }
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => ApplyCore(y, result, workspace);

    /// <summary>Multiplies a direction in the term's own space by g″, in place.</summary>
    private void Curve(Term term, NdArray direction, Workspace workspace)
    {
        Functional g = term.Function;
        if (g is ElementwiseFunctional { Settings: { Curvature: { } constant, WeightRange.Least: >= 0 } settings })
        {
            SmoothPart.Weighted(direction, settings.Weights).SetScaled(constant, direction);
            return;
        }

        if (isBound && term.Operator is not null && g.Known.Lipschitz is { } bound)
        {
            direction.SetScaled(bound, direction);
            return;
        }

        using var first = workspace.Rent(direction.Space, out NdArray image);
        using var second = workspace.Rent(direction.Space, out NdArray here);
        using var third = workspace.Rent(direction.Space, out NdArray there);
        _ = term.Operator?.Apply(x, image, workspace) ?? image.SetScaled(1, x);
        double size = image.Norm() is > 0 and double norm ? norm : 1;
        double h = Math.Cbrt(x.Type.Epsilon) * size / direction.Norm();
        if (!double.IsFinite(h))
            return;
        g.GradientCore(image, here, workspace);
        g.GradientCore(image.SetCombination(1, image, h, direction), there, workspace);
        direction.SetCombination(1, there, -1, here).SetScaled(1 / h, direction);
    }

    private readonly struct Ones : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.Of(1));
    }

    private readonly struct Sign : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.IfLess(at.Load(0), default, V.Of(-1), V.Of(1)));
    }

    /// <summary>Sizes are summed, not squares, which single precision might not hold.</summary>
    private readonly struct AddSize : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.MultiplyAdd(at.Parameter(0), V.Abs(at.Load(1)), at.Load(0)));
    }

    /// <summary>A row that is empty is scaled as the longest is, whose length is the parameter.</summary>
    private readonly struct Rescale : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, at.Load(0) / V.Sqrt(V.IfLess(default, at.Load(1), at.Load(1), at.Parameter(0))));
    }
}
