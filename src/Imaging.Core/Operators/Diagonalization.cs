namespace Imaging;

/// <summary>The unitary transform along one axis.</summary>
internal enum Basis
{
    /// <summary>Every transform will do, because the spectrum is constant along the axis.</summary>
    Any,
    Identity,
    Fourier,

    /// <summary>The orthonormal DCT-II.</summary>
    Cosine,
}

/// <summary>An operator as Fᴴ·diag(spectrum)·F, where F has a basis for each axis.</summary>
/// <param name="Bases">The basis of each axis.</param>
/// <param name="Spectrum">Makes a complex array of the domain's shape, so that only a solver that needs it pays for it.</param>
internal sealed record Diagonalization(IReadOnlyList<Basis> Bases, Func<NdArray> Spectrum)
{
    /// <summary>Whether the operator multiplies each element by a number.</summary>
    public bool IsElementwise => Bases.All(basis => basis is Basis.Any or Basis.Identity);

    public static Diagonalization Constant(Space space, double value) =>
        new([.. space.Axes.Select(_ => Basis.Any)], () => NdArray.Full(space.To(space.Type.Complex), value));

    /// <summary>The diagonalisation of a sum, if the two share a basis.</summary>
    public static Diagonalization? Add(Diagonalization? a, Diagonalization? b) => Join(a, b, (x, y) => x + y);

    /// <summary>The diagonalisation of a product, if the two share a basis.</summary>
    public static Diagonalization? Multiply(Diagonalization? a, Diagonalization? b) => Join(a, b, (x, y) => x * y);

    public Diagonalization Scaled(double scale) => new(Bases, () => scale * Spectrum());

    public Diagonalization Adjoint() => new(Bases, () => Spectrum().Conjugate());

    public Diagonalization Gram() => new(Bases, () =>
    {
        NdArray spectrum = Spectrum();
        return spectrum.Like().SetProduct(spectrum, spectrum, conjugate: true);
    });

    /// <summary>The norm of A, given that this is AᴴA, with room for the spectrum's rounding.</summary>
    public double RootOfLargest()
    {
        using NdArray sizes = Spectrum().Abs();
        return Math.Sqrt(sizes.Max()) * (1 + (16 * sizes.Type.Epsilon));
    }

    private static Diagonalization? Join(Diagonalization? a, Diagonalization? b, Func<NdArray, NdArray, NdArray> combine)
    {
        static bool Fit(Basis x, Basis y) => x == y || x == Basis.Any || y == Basis.Any;
        return a is not null && b is not null && a.Bases.Zip(b.Bases, Fit).All(fits => fits)
            ? new([.. a.Bases.Zip(b.Bases, (x, y) => x == Basis.Any ? y : x)], () => combine(a.Spectrum(), b.Spectrum()))
            : null;
    }
}
