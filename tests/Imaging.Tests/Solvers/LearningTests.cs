namespace Imaging.Tests.Solvers;

public sealed class LearningTests
{
    private static readonly Space Picture = new Space(19, 22).To(ElementType.Float64);

    /// <summary>Each makes a problem from a truth, and from a way to bring data to the truth's precision and device.</summary>
    private static readonly Dictionary<string, Func<NdArray, Func<NdArray, NdArray>, Posed>> Problems = new()
    {
        ["LearningDenoising"] = (truth, place) => new(Denoising(truth, place), [(0.1, new TotalVariation())]),
        ["LearningAnisotropic"] = (truth, place) =>
            new(Denoising(truth, place) + new NonNegative(), [(0.02, new TotalVariation { Isotropic = false })]),
        ["LearningDeblurring"] = (truth, place) => new(
            Deblurring(truth, place, Boundary.Reflect) + new NonNegative(),
            [(0.02, new TotalVariation()), (0.05, new SquaredL2Norm())]),
        ["LearningUnknownBoundary"] = (truth, place) => new(
            Deblurring(truth, place, Boundary.Valid) + new NonNegative(), [(0.02, new TotalVariation()), (0.02, new L1Norm())]),
        ["LearningWavelets"] = (truth, place) =>
            new(Denoising(truth, place) + new NonNegative(), [(0.15, new WaveletSparsity { Levels = 2 })]),
        ["LearningHuber"] = (truth, place) =>
            new(Deblurring(truth, place, Boundary.Zero), [(0.03, new TotalVariation { Huber = 0.05 })]),
        ["LearningCounts"] = (truth, place) => new(
            new PoissonLoss(place(Noise.Poisson(truth + 0.1, 0.01, 3))) + new NonNegative(), [(0.4, new TotalVariation())]),
        ["LearningMasked"] = (truth, place) => new(
            new SquaredL2Loss(place(Noise.Gaussian(truth, 0.1, 1)), new Diagonal(place(new Setting(Picture).Mask()))),
            [(0.1, new TotalVariation()), (0.1, new SquaredL2Loss(place(truth), new Diagonal(place(truth + 1))))]),
        ["LearningNuclear"] = (truth, place) => new(Denoising(truth, place), [(0.9, new NuclearNorm())]),
        ["LearningTgv"] = (truth, place) =>
        {
            var tgv = new TotalGeneralizedVariation(place(truth).Space);
            return new(Deblurring(truth, place, Boundary.Reflect).Of(tgv.Picture), [(0.03, tgv)], tgv.Picture);
        },
    };

    private static readonly string[] OnEveryDevice = ["LearningDenoising", "LearningDeblurring"];

    public static TheoryData<string, string> Rows => TestDevices.Rows(Problems.Keys);

    public static TheoryData<string> Devices => TestDevices.Each;

    /// <summary>x = (ay + μc)/(a² + λ + μ) in each element, for ½‖ax − y‖² + ½λ‖x‖² + ½μ‖x − c‖².</summary>
    [Theory]
    [MemberData(nameof(Devices))]
    public void RidgeHasItsClosedForm(string device)
    {
        const double Lambda = 0.3, Mu = 0.7;
        double[] a = [1, 2, 0.5], y = [2, -1, 4], c = [1, 1, -2], truth = [1.5, 0, 3], expected = [0, 0];
        double score = 0;
        for (int i = 0; i < a.Length; i++)
        {
            double curvature = (a[i] * a[i]) + Lambda + Mu, x = ((a[i] * y[i]) + (Mu * c[i])) / curvature;
            score += 0.5 * (x - truth[i]) * (x - truth[i]);
            expected[0] -= (x - truth[i]) * x / curvature;
            expected[1] -= (x - truth[i]) * (x - c[i]) / curvature;
        }

        NdArray On(double[] values) => NdArray.Wrap(values).To(TestDevices.Get(device));
        var withoutProx = Functional.From(
            x => 0.5 * x.Dot(x), x => x.Copy(), traits: new() { IsConvex = true, Lipschitz = 3 });
        foreach (Functional ridge in new[] { new SquaredL2Norm(), withoutProx }.Take(On(a).Device.IsEmulator() ? 1 : 2))
        {
            WeightGradient found = new SquaredL2Loss(On(y), new Diagonal(On(a))).GradientByWeights(
                [(Lambda, ridge), (Mu, new SquaredL2Loss(On(c)))], new SquaredL2Loss(On(truth)), new() { Tolerance = 1e-8 });

            Assert.True(found.Converged);
            Assert.Empty(found.Warnings);
            Check.Close(score, found.Score, 1e-6);
            Check.Close(expected, NdArray.Wrap([.. found.Gradient]), 1e-5);
        }
    }

    /// <summary>
    /// The support is the first two columns, whose Gram matrix is G = (2 1; 1 2). There x = G⁻¹((5, 6) − λ(1, 1)), so each of the
    /// two falls by λ/3. At λ = 1 they are 1 and 2, the misfit is (0, 0, 1), and the last column's force is −0.5.
    /// </summary>
    [Theory]
    [MemberData(nameof(Devices))]
    public void ALassoMovesOnItsSupportAlone(string device)
    {
        NdArray On(NdArray values) => values.To(TestDevices.Get(device));
        var a = MatrixOperator.Dense(On(NdArray.Wrap([1.0, 0, 1, 0, 1, 0, 1, 1, -0.5], 3, 3)));
        var fit = new SquaredL2Loss(On(NdArray.Wrap([1.0, 2, 4])), a);
        var score = new SquaredL2Loss(On(NdArray.Wrap([3.0, 6, 100])));

        WeightGradient found = fit.GradientByWeights([(1, new L1Norm())], score, new() { Tolerance = 1e-8 });
        WeightGradient empty = fit.GradientByWeights([(50, new L1Norm())], score);

        Assert.True(found.Converged && empty.Converged);
        Check.Close([1, 2, 0], found.Result.Solution, 1e-6);
        Check.Close((2 + 4) / 3.0, found.Gradient[0], 1e-3);
        Check.Close(0, empty.Gradient[0], 1e-6);
    }

    /// <summary>A complex ℓ₁ norm takes λ from each modulus above λ, so ½‖x‖² falls at the rate Σ|x|.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1e-12)]
    [InlineData(1e12)]
    public void ComplexDataOfAnyUnitShrinks(double unit)
    {
        NdArray y = unit * NdArray.FromParts(NdArray.Wrap([3f, 0.3f, -5]), NdArray.Wrap([4f, 0.4f, 12]));

        WeightGradient found = new SquaredL2Loss(y).GradientByWeights([(unit, new L1Norm())], new SquaredL2Norm());

        Assert.True(found.Converged);
        Check.Close(-(4 + 12), found.Gradient[0] / unit, 0.1);
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void AgreesWithDifferencesOfCloseSolves(string name, string device)
    {
        Assert.SkipWhen(TestDevices.Get(device).IsEmulator(), "It needs a driver.");
        Assert.SkipWhen(device != "cpu" && !OnEveryDevice.Contains(name), "The contracts cover its kernels on this device.");
        NdArray truth = Truth();
        double[] expected = Differences(Problems[name](truth, array => array), truth);

        // A close solve must be right, and the defaults as near as the manual says.
        (ElementType, double?, double)[] settings =
            [(ElementType.Float64, 1e-7, 0.002), (ElementType.Float64, null, 0.01), (ElementType.Float32, null, 0.04)];
        foreach ((ElementType type, double? tolerance, double share) in settings)
        {
            NdArray Place(NdArray array) => array.To(type).To(TestDevices.Get(device));
            Posed posed = Problems[name](truth, Place);

            WeightGradient found =
                posed.Fit.GradientByWeights(posed.Priors, posed.Score(Place(truth)), new() { Tolerance = tolerance });

            Assert.True(found.Converged, $"{type}: {string.Join(' ', found.Warnings)}");
            foreach ((double wanted, double slope) in expected.Zip(found.Gradient))
                Check.Close(wanted, slope, share * Math.Abs(wanted), (type, tolerance));
        }
    }

    /// <summary>Neither the loss nor the prior sees an offset, so the gradient must not.</summary>
    [Fact]
    public void AnOffsetDoesNotBlurTheKinksOfALoss()
    {
        NdArray truth = Truth(), y = Noise.Gaussian(truth, 0.1, 1);
        Posed Pose(double offset) => new(new HuberLoss(y + offset, threshold: 0.05), [(0.04, new TotalVariation())]);
        double expected = Differences(Pose(0), truth)[0];

        WeightGradient found = Pose(3000).Fit.GradientByWeights(Pose(3000).Priors, new SquaredL2Loss(truth + 3000));

        Assert.True(found.Converged);
        Check.Close(expected, found.Gradient[0], 0.02 * Math.Abs(expected));
    }

    [Fact]
    public void WarnsOfEachSolveThatFellShort()
    {
        NdArray truth = Truth();
        Posed posed = Problems["LearningDeblurring"](truth, array => array);

        WeightGradient brief = posed.Fit.GradientByWeights(posed.Priors, posed.Score(truth), new() { MaxIterations = 5 });

        Assert.False(brief.Converged);
        Assert.Contains(brief.Warnings, warning => warning.Contains("minimisation did not converge"));
        Assert.Contains(brief.Warnings, warning => warning.Contains("linear solve"));
    }

    /// <summary>Nothing holds the second element, on which the score depends, so the linear system has no solution.</summary>
    [Fact]
    public void WarnsOfAScoreThatTheObjectiveLeavesOpen()
    {
        NdArray seen = NdArray.Wrap([1.0, 0]), y = NdArray.Wrap([3.0, 0]);

        WeightGradient found = new SquaredL2Loss(y, weights: seen).GradientByWeights(
            [(1, new L1Norm { Weights = seen })], new SquaredL2Loss(y + 1), new() { MaxIterations = 500 });

        Assert.Equal(StopReason.Converged, found.Result.Stop);
        Assert.False(found.Converged);
        Assert.Contains("linear solve", Assert.Single(found.Warnings));
    }

    [Fact]
    public void WarnsOfJumpsAndOfAScoreThatIsNotFinite()
    {
        NdArray y = NdArray.Wrap([3.0, -1]);

        WeightGradient rough = new AbsoluteLoss(y).GradientByWeights([(0.5, new L1Norm())], new SquaredL2Norm());
        WeightGradient outside = new SquaredL2Loss(y).GradientByWeights([(0.5, new L1Norm())], new PoissonLoss(y.Abs()));

        Assert.Contains(rough.Warnings, warning => warning.Contains("jump"));
        Assert.False(outside.Converged);
        Assert.True(double.IsNaN(outside.Gradient[0]));
        Assert.Contains("not finite", Assert.Single(outside.Warnings));
    }

    [Fact]
    public void RefusesWhatItCannotDifferentiate()
    {
        Functional fit = new SquaredL2Loss(NdArray.Wrap([3.0, -1])), score = new SquaredL2Norm();
        var unbounded = Functional.From(x => x.Dot(x), x => 2 * x, traits: new() { IsConvex = true });

        Check.Refused(() => fit.GradientByWeights([], score), "at least one prior");
        Check.Refused(() => fit.GradientByWeights([(0, new L1Norm())], score), "L1Norm", "positive");
        Check.Refused(() => fit.GradientByWeights([(double.NaN, new L1Norm())], score), "L1Norm", "finite");
        Check.Refused(() => fit.GradientByWeights([(1, new L0Norm())], score), "L0Norm", "not convex");
        Check.Refused(() => fit.GradientByWeights([(1, unbounded)], score), "Lipschitz");
        Check.Refused(() => fit.GradientByWeights([(1, new L1Norm())], new L1Norm()), "score", "gradient");
        Check.Refused(() => fit.GradientByWeights([(1, new L1Norm())], new SquaredL2Loss(NdArray.Wrap([1.0]))), "argument");
    }

    /// <summary>A ramp and a square on black, so that the result has flat regions and rests on its bound.</summary>
    private static NdArray Truth()
    {
        var truth = new NdArray(Picture);
        for (int row = 3; row < 15; row++)
        {
            for (int column = 4; column < 19; column++)
                truth[row, column] = row < 9 && column < 11 ? 1 : 0.03 * column;
        }

        return truth;
    }

    private static SquaredL2Loss Denoising(NdArray truth, Func<NdArray, NdArray> place) =>
        new(place(Noise.Gaussian(truth, 0.1, 1)));

    private static SquaredL2Loss Deblurring(NdArray truth, Func<NdArray, NdArray> place, Boundary boundary)
    {
        Convolution Blur(Space space) => new(space, Psf.Gaussian(0.8, 0.8), boundary);
        return new(place(Noise.Gaussian(Blur(Picture) * truth, 0.03, 2)), Blur(place(truth).Space));
    }

    private static double[] Differences(Posed posed, NdArray truth)
    {
        // A longer difference straddles a change of the flat regions, at which the derivative jumps.
        const double Share = 1e-4;
        return [.. posed.Priors.Select((prior, k) => (At(k, 1 + Share) - At(k, 1 - Share)) / (2 * Share * prior.Weight))];

        double At(int changed, double factor)
        {
            Functional objective = posed.Priors.Select((each, k) => (k == changed ? factor : 1) * each.Weight * each.Prior)
                .Aggregate(posed.Fit, (sum, term) => sum + term);
            using var solver = new Admm(objective);
            return posed.Score(truth).Value(solver.Run(new() { Tolerance = 1e-11, MaxIterations = 15_000 }).Solution);
        }
    }

    private sealed record Posed(Functional Fit, (double Weight, Functional Prior)[] Priors, LinearOperator? Shown = null)
    {
        public SquaredL2Loss Score(NdArray truth) => new(truth, Shown);
    }
}
