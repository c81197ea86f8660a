namespace Imaging.Tests.Operators;

public sealed class EigenbasisTests
{
    private readonly Setting s = new(new Space(20, 24).To(ElementType.Float64));

    [Fact]
    public void ASubclassGetsItsExactNormAndAnExactStep()
    {
        // The gain of x[j] − 3x[j + 1] is largest at the highest frequency. Its rows are all alike, so TV may reflect down them.
        var echo = new Echo(s.Space);
        Check.Close(4, echo.NormBound, 1e-12);
        Assert.Equal([Basis.Any, Basis.Fourier], echo.Structure.Diagonal!.Bases);

        NdArray y = s.Array();
        var options = new SolverOptions { Tolerance = 1e-8 };
        Result result = (new SquaredL2Loss(y, echo) + (0.1 * new TotalVariation())).Minimize(options);
        LinearOperator opaque = LinearOperator.From(s.Space, s.Space, echo.Apply, echo.Adjoint);
        using var other = new PrimalDual(new SquaredL2Loss(y, opaque) + (0.1 * new TotalVariation()));

        Assert.StartsWith("ADMM, x-step by FFT: converged", result.ToString(), StringComparison.Ordinal);
        Check.Close(other.Run(options).Solution, result.Solution, 1e-5);
    }

    [Theory]
    [InlineData(ElementType.Float32)]
    [InlineData(ElementType.Complex128)]
    public void AFalseClaimIsRefused(ElementType type)
    {
        var t = new Setting(new Space(200, 240).To(type));
        LinearOperator periodic = Blurs.Lopsided(t, Boundary.Periodic), reflected = Blurs.Symmetric(t, Boundary.Reflect);
        NdArray oneDeadPixel = NdArray.Full(t.Space, 1);
        oneDeadPixel.SetComplex(0, 70, 90);
        OperatorStructure fourier = new() { DiagonalIn = Eigenbasis.Fourier() };

        Check.Refused(() => Norm(reflected, fourier), "declared diagonal in the Fourier basis, but is not", "boundary");
        Check.Refused(() => Norm(new Diagonal(oneDeadPixel) * periodic, fourier), "but is not");
        Check.Refused(() => Norm(periodic, new() { DiagonalIn = Eigenbasis.Fourier(0) }), "along axis 0, but is not");
        Check.Refused(() => Norm(periodic, new() { DiagonalIn = Eigenbasis.Identity }), "Identity basis, but is not");
        Check.Refused(() => Norm(periodic, new() { GramDiagonalIn = Eigenbasis.Cosine() }), "AᴴA", "but is not");
        Check.Refused(() => Norm(periodic, new() { DiagonalIn = Eigenbasis.Fourier(2) }), "no axis 2");
        Check.Refused(() => Norm(new FiniteDifference(t.Space), fourier), "GramDiagonalIn");
        Check.Refused(() => LinearOperator.From(t.Space, t.Space, periodic.Apply, periodic.Apply, fourier).NormBound, "adjoint");
        Check.Refused(() => LinearOperator.From(t.Space, t.Space, x => x / 0, y => y / 0, fourier).NormBound, "NaN");

        static double Norm(LinearOperator a, OperatorStructure claim) =>
            LinearOperator.From(a.Domain, a.Range, a.Apply, a.Adjoint, claim).NormBound;
    }

    [Fact]
    public void ATrueClaimPassesInSinglePrecisionAtAPrimeLength()
    {
        var blur = new Convolution(new Space(211, 263), Psf.Gaussian(3), Boundary.Periodic);
        foreach (OperatorStructure claim in (OperatorStructure[])
            [new() { DiagonalIn = Eigenbasis.Fourier() }, new() { GramDiagonalIn = Eigenbasis.Fourier() }])
        {
            Check.Close(1, LinearOperator.From(blur.Domain, blur.Range, blur.Apply, blur.Adjoint, claim).NormBound, 1e-5);
        }
    }

    [Theory]
    [InlineData(ElementType.Float64, true)]
    [InlineData(ElementType.Complex64, true)]
    [InlineData(ElementType.Float32, false)]
    public void ADiagonalBetweenTransformsIsFoundHoweverItIsBracketed(ElementType type, bool fourier)
    {
        Space space = s.Space.To(type);
        LinearOperator f = fourier ? new FourierTransform(space) : new CosineTransform(space);
        LinearOperator d = new Diagonal(s.Array(f.Range)), mask = new Mask(f.Range, s.Mask());
        Basis basis = fourier ? Basis.Fourier : Basis.Cosine;
        LinearOperator[] products =
        [
            f.H * d * f, f.H * (d * f), (d.H * f).H * f, 2 * f.H * (d * (3 * f)), f.H * (d + d.H) * (d * f),
            (f.H * d * f).H, (f.H * d) * (f * f.H) * (d * f), (f.H * mask.H) * (mask * f),
        ];

        Assert.All(products, a => Assert.Equal([basis, basis], a.Structure.Diagonal!.Bases));
        Assert.All([d * f, mask * f, mask * (d * f)], a => Assert.Equal([basis, basis], a.Structure.GramDiagonal!.Bases));
        Assert.Null((f * new Diagonal(s.Array(space)) * f.H).Structure.GramDiagonal);
    }

    [Fact]
    public void SamplesOfASpectrumBesideAnL1NormStayWithTheGradientMethod()
    {
        var f = new FourierTransform(new Space(40, 40));
        LinearOperator a = new Mask(f.Range, Noise.Bernoulli(f.Domain, 0.4, seed: 1)) * f;

        Assert.Equal("pogm", (new SquaredL2Loss(s.Array(a.Range), a) + (0.1 * new L1Norm())).Minimize().Solver);
    }

    private sealed class Echo(Space space) : LinearOperator(space, space)
    {
        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => Add(x, result, 1);

        protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => Add(y, result, -1);

        protected override OperatorStructure Describe() => new() { DiagonalIn = Eigenbasis.Fourier() };

        private static void Add(NdArray x, NdArray result, int shift) => Host.Compute(x, result, (from, to) =>
        {
            int n = (int)x.Shape[1];
            for (int i = 0; i < from.Length; i++)
                to[i] = from[i] - (3 * from[(i / n * n) + ((i + n + shift) % n)]);
        });
    }
}
