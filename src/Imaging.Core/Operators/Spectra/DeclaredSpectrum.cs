using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Finds the spectrum of an operator that only names its basis, from its response to the sum of all that basis's vectors. Then it
/// tests the claim on a random array, where a false one fails almost surely.
/// </summary>
internal static class DeclaredSpectrum
{
    /// <summary>The error that rounding may explain, in units of ε, the largest eigenvalue and the argument's norm.</summary>
    public const double Roundings = 100;

    /// <summary>Eigenvalues that differ by no more than this many roundings of the largest are the same.</summary>
    private const double Noise = 16;

    /// <summary>What an operator described, with the diagonalisations that it declared.</summary>
    public static OperatorStructure Resolve(LinearOperator a, OperatorStructure described)
    {
        if (described.DiagonalIn is { } own)
            described = described with { Diagonal = OfOperator(a, own), GramDiagonal = null };
        if (described.GramDiagonalIn is { } gram)
            described = described with { GramDiagonal = OfGram(a, gram) };
        return described;
    }

    private static Diagonalization OfOperator(LinearOperator a, Eigenbasis basis)
    {
        string claim = $"\"{a}\" is declared diagonal in {basis}";
        if (!a.Domain.Fits(a.Range))
        {
            throw new ArgumentException(
                $"{claim}, but takes {a.Domain} to {a.Range}. If that holds for AᴴA, declare it with GramDiagonalIn.");
        }

        Basis[] bases = basis.Bases(a.Domain);
        NdArray spectrum = Find(a.Apply, a.Domain, bases, claim);
        using NdArray conjugate = spectrum.Conjugate(), x = PowerIteration.RandomDirection(a.Domain);
        Test(a.Apply, x, bases, spectrum, claim, "Check its boundary and its axes");
        Test(a.Adjoint, x, bases, conjugate, $"The adjoint of {claim}", "Test it with Checks.Adjoint");
        return new(Loosened(bases, spectrum), spectrum.Copy);
    }

    private static Diagonalization OfGram(LinearOperator a, Eigenbasis basis)
    {
        string claim = $"AᴴA of \"{a}\" is declared diagonal in {basis}";
        LinearOperator gram = a.H * a;
        Basis[] bases = basis.Bases(a.Domain);
        using NdArray found = Find(gram.Apply, a.Domain, bases, claim), sizes = found.Real();

        // An eigenvalue that is only rounding must count as zero, or an inverse would magnify noise by it.
        sizes.SetMapped<AboveNoise>(sizes, 2 * sizes.Type.Epsilon * Math.Max(sizes.Max(), 0));
        NdArray spectrum = sizes.To(found.Type);
        using NdArray x = PowerIteration.RandomDirection(a.Domain);
        Test(gram.Apply, x, bases, spectrum, claim, "Check its boundary and its axes, and test it with Checks.Adjoint");
        return new(Loosened(bases, spectrum), spectrum.Copy);
    }

    private static NdArray Find(Func<NdArray, NdArray> apply, Space space, Basis[] bases, string claim)
    {
        using var workspace = new Workspace();
        var transform = SpectralTransform.For(space.To(space.Type.Complex), bases);
        NdArray spectrum = NdArray.Full(transform.Space, 1);
        transform.Inverse(spectrum, spectrum, workspace);
        using NdArray probe = space.IsComplex ? spectrum.Copy() : spectrum.Real(), response = apply(probe);
        using NdArray complex = response.To(spectrum.Type);
        return complex.IsFinite()
            ? transform.Forward(complex, spectrum, workspace)
            : throw new ArgumentException($"{claim}, but gives infinite or NaN values for a finite argument.");
    }

    private static void Test(Func<NdArray, NdArray> apply, NdArray x, Basis[] bases, NdArray spectrum, string claim, string cure)
    {
        using var workspace = new Workspace();
        var transform = SpectralTransform.For(x.Space, bases);
        using NdArray factors = transform.Arrange(spectrum), sizes = spectrum.Abs(), image = apply(x);
        using NdArray filtered = transform.Filter(x, factors, x.Like(), workspace);
        double error = filtered.Distance(image);
        if (error <= Roundings * x.Type.Epsilon * sizes.Max() * x.Norm())
            return;
        double share = error / Math.Max(image.Norm(), filtered.Norm());
        throw new ArgumentException(
            Invariant($"{claim}, but is not: on a random array, the diagonal form is off by {share:0.0e-0} of the result. ")
                + $"{cure}, or leave the claim out.");
    }

    /// <summary>Any basis will do where the spectrum is constant, which leaves that axis to a problem's other terms.</summary>
    private static Basis[] Loosened(Basis[] bases, NdArray spectrum)
    {
        using NdArray sizes = spectrum.Abs();
        double noise = Noise * spectrum.Type.Epsilon * sizes.Max();
        return [.. bases.Select((basis, axis) => IsConstantAlong(axis) ? Basis.Any : basis)];

        bool IsConstantAlong(int axis)
        {
            if (spectrum.Shape[axis] == 1)
                return true;
            using NdArray first = spectrum.Slice(new long[bases.Length], spectrum.Shape.SetItem(axis, 1).AsSpan());
            using NdArray repeated = BoxMap.Repeating(first.Shape, spectrum.Space).Run(first, spectrum.Like());
            using NdArray changes = repeated.SetCombination(1, repeated, -1, spectrum).Abs();
            return changes.Max() <= noise;
        }
    }

    private readonly struct AboveNoise : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(t, x, x, default);
    }
}
