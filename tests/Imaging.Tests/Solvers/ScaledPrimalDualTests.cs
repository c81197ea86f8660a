namespace Imaging.Tests.Solvers;

[Trait("Suite", "Kernels")]
public sealed class ScaledPrimalDualTests
{
    public static TheoryData<string, string> Cases => TestDevices.Rows(["counts", "hessian", "squares", "periodic"]);

    public static TheoryData<string> Devices => TestDevices.EveryWidth;

    /// <summary>Its centre outweighs the rest, so the minimiser is unique. It is lopsided, and one sample is negative.</summary>
    private static Psf Blur => Psf.Measured(NdArray.Wrap([0.0, 1, 0, 2, 12, 1, -0.5, 1, 0], 3, 1, 3));

    /// <summary>
    /// At the minimiser of f(Ax) + λ‖Cx‖, the fit's gradient balances the prior's. With a smooth x and a model that can be
    /// inverted, that says what the data must be.
    /// </summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void FindsAMinimiserThatWasBuiltFromTheOptimalityConditions(string name, string device)
    {
        const double Weight = 0.02, Dark = 0.5;
        Device on = TestDevices.Get(device);
        Assert.SkipWhen(on.IsEmulator(), "It takes too many steps.");
        var s = new Setting(new Space(4, 5, 19).WithSpacing(2, 1, 1).To(ElementType.Float64).To(on));
        Boundary edges = name == "periodic" ? Boundary.Periodic : Boundary.Reflect;
        bool isSecondOrder = name is "hessian" or "periodic";
        var a = new Convolution(s.Space, Blur, Boundary.Periodic);
        LinearOperator c = isSecondOrder ? Hessian.Of(s.Space, edges) : new FiniteDifference(s.Space, edges);
        NdArray x = s.Array(lower: 2, upper: 9);

        // For t below every length that is not zero, z − prox(z, t) is t times the norm's gradient.
        NdArray z = c * x;
        NdArray pull = -Weight * c.Adjoint((z - new L21Norm().Prox(z, 1e-3)) / 1e-3);
        NdArray slope = NdArray.Full(s.Space, 0);
        for (int step = 0; step < 400; step++)
            slope += a * (pull - a.Adjoint(slope));

        NdArray weights = s.RealArray(0.5, 1);
        NdArray mean = (a * x) + Dark;
        Loss fit = name == "squares"
            ? new SquaredL2Loss((a * x) - slope.SafeDivide(weights), a, weights)
            : new PoissonLoss(mean * (1 - slope.SafeDivide(weights)), a, weights, background: NdArray.Full(s.Space, Dark));
        Functional prior = isSecondOrder ? new HessianNorm { Boundary = edges } : new TotalVariation();
        Functional objective = fit + (Weight * prior) + new NonNegative();

        using ScaledPrimalDual solver = ScaledPrimalDual.TryCreate(objective, null)!;
        solver.Advance(600);

        Assert.InRange((solver.Current - x).Abs().Max(), 0, 1e-4);
        Check.Close(objective.Value(x), solver.Measure().Objective, 1e-6 * objective.Value(x));
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void AgreesWithDoublePrecisionOnTheCpu(string device)
    {
        Device on = TestDevices.Get(device);
        var single = new Setting(new Space(3, 3, on.IsEmulator() ? 3 : 37).To(on));

        (NdArray found, double objective) = AfterSomeSteps(single);
        (NdArray expected, double reference) = AfterSomeSteps(single.Reference);

        Scenes.Near(expected, found.OnHost().To(ElementType.Float64).To(expected.Device), 1e-3);
        Check.Close(reference, objective, 1e-3 * reference);

        static (NdArray, double) AfterSomeSteps(Setting s)
        {
            var fit = new PoissonLoss(s.Array(lower: 1, upper: 9), new Convolution(s.Space, Blur));
            using ScaledPrimalDual solver = ScaledPrimalDual.TryCreate(fit + (0.1 * new HessianNorm()), null)!;
            solver.Advance(6);
            return (solver.Current.Copy(), solver.Measure().Objective);
        }
    }

    [Fact]
    public void ACopiedStateGoesOnWithTheSameBits()
    {
        var s = new Setting(new Space(4, 5, 19));
        var fit = new PoissonLoss(s.Array(lower: 0, upper: 9), new Convolution(s.Space, Blur));
        using ScaledPrimalDual first = ScaledPrimalDual.TryCreate(fit + (0.01 * new HessianNorm()), null)!;
        using ScaledPrimalDual second = ScaledPrimalDual.TryCreate(fit + (0.01 * new HessianNorm()), null)!;

        first.Advance(7);
        second.State.CopyFrom(first.State);
        first.Advance(20);
        second.Advance(20);

        Check.SameBits(first.Current, second.Current);
    }

    [Fact]
    public void ANegativeMeanBesideABackgroundHasAValueNearby()
    {
        var space = new Space(4);
        var loss = new PoissonLoss(NdArray.Full(space, 1), background: NdArray.Full(space, 100));
        Functional fit = new Problem(loss, space).Terms[0].Function;
        using var workspace = new Workspace();

        Assert.True(double.IsFinite(Optimality.ValueNear(fit, NdArray.Full(space, -103), step: 1, workspace)));
    }
}
