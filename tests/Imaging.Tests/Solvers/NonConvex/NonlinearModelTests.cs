using Imaging.Kernels;
using Imaging.Optics;

namespace Imaging.Tests;

public sealed class NonlinearModelTests
{
    private readonly Setting s = new(new Space(16, 16).To(ElementType.Float64));

    [Fact]
    public void TotalVariationOfAWrappedPhaseIsThatOfTheUnwrappedOne()
    {
        NdArray ramp = Setting.From([.. Enumerable.Range(0, 256).Select(i => (0.5 * (i % 16)) + (0.3 * (i / 16)))], s.Space);
        NdArray noisy = Noise.Gaussian(ramp, 0.2), wrapped = Phase.Wrap(noisy);
        SolverOptions tight = new() { Tolerance = 1e-6 };

        Result result = (new SquaredL2Loss(wrapped) + (0.3 * new L21Norm().Of(Phase.Difference(s.Space)))).Minimize(tight);

        Result convex = (new SquaredL2Loss(noisy) + (0.3 * new TotalVariation())).Minimize(tight);
        Assert.True(result is { Stop: StopReason.Converged, Solver: "nl-pdhg", IsLocal: true }, $"{result}");
        Check.Close(convex.Solution - noisy, result.Solution - wrapped, 1e-2);
        Check.Close(convex.Objective, result.Objective, 1e-5 * convex.Objective);
    }

    [Fact]
    public void TheAbsoluteErrorOfSquaresIgnoresWildData()
    {
        var a = MatrixOperator.Dense(s.Array(new Space(120, 12).To(ElementType.Float64)));
        Operator model = Operator.Pointwise<Square>(a.Range) * a;
        NdArray truth = s.Array(a.Domain), wild = 100 * (s.Array(a.Range) - 0.8).Clamp(0, 1);

        Result result = new AbsoluteLoss((model * truth) + wild).Of(model)
            .Minimize(new() { Initial = truth + (0.3 * s.Array(a.Domain)), Tolerance = 1e-6 });

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close(truth, result.Solution, 1e-4);
    }

    [Fact]
    public void AStartAtWhichAModelExertsNoForceIsPointedOut()
    {
        NdArray y = s.Array(lower: 1, upper: 2);
        foreach (Loss loss in (Loss[])[new AbsoluteLoss(y), new SquaredL2Loss(y)])
        {
            Result result = loss.Of(Operator.Pointwise<Square>(s.Space)).Minimize();

            Assert.Contains(result.Warnings, warning => warning.Contains("all zeros", StringComparison.Ordinal));
        }
    }

    [Fact]
    public void FactorsInUnlikeUnitsEachGetTheirOwnStep()
    {
        var model = new LowRankModel(s.Space, 1);
        NdArray truth = model * s.Array(model.Domain, 0.5, 1), wild = 50 * (s.Array() - 0.9).Clamp(0, 1);
        NdArray start = s.Array(model.Domain, 0.5, 1);

        Result result = new AbsoluteLoss(truth + wild).Of(model)
            .Minimize(new() { Initial = NdArray.Block(1e4 * start.Blocks[0], 1e-4 * start.Blocks[1]), MaxIterations = 1000 });

        Check.Close(truth, model * result.Solution, 1e-2 * truth.Norm(), result);
    }

    [Fact]
    public void AStepThatLeavesTheDomainOfAMapIsShortened()
    {
        // |log x − log c| is least at c, and its slope toward zero has no bound.
        NdArray c = s.Array(lower: 0.01, upper: 0.02), start = NdArray.Full(s.Space, 1);
        Functional f = new AbsoluteLoss(c.Log()).Of(Operator.Pointwise<Logarithm>(s.Space));

        Check.Close(c, f.Minimize(new() { Initial = start }).Solution, 1e-3 * c.Norm());
        Check.Refused(() => f.Minimize(new() { Initial = -start }), "not finite at the start");
    }

    [Fact]
    public void AMapMayStandBehindAScaleAndAShift()
    {
        // |log(2(x − c))| is least at c + ½.
        NdArray c = s.Array();
        Functional f = new L1Norm().Of(Operator.Pointwise<Logarithm>(s.Space)).Of(2).Shifted(c);

        Check.Close(c + 0.5, f.Minimize(new() { Initial = c + 1 }).Solution, 1e-2);
    }

    [Fact]
    public void TheAbsoluteErrorOfComplexDataIsLeastAtTheGeometricMedian()
    {
        // The median of a convex quadrilateral's corners is where its diagonals cross: here at 1 + i.
        NdArray corners = NdArray.FromParts(NdArray.Wrap([0.0, 3, 5, 0]), NdArray.Wrap([0.0, -1, 5, 2]));

        Result result = new AbsoluteLoss(corners, new Sum(corners.Space).H).Minimize(new() { Tolerance = 1e-8 });

        Assert.True(result is { Stop: StopReason.Converged, IsLocal: false }, $"{result}");
        Check.Close([1, 1], result.Solution, 1e-3);
    }

    [Fact]
    public void RealDataHasTheSameLeastAbsoluteErrorWhenItIsComplex()
    {
        NdArray y = s.Array();
        double Least(NdArray data) => (new AbsoluteLoss(data) + (0.5 * new TotalVariation())).Minimize().Objective;

        Check.Close(Least(y), Least(y.To(ElementType.Complex64)), 1e-3 * Least(y));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void APictureAndItsKernelComeNearAMinimumTogether(bool fromAFlatKernel)
    {
        var space = new Space(24, 24);
        NdArray picture = 255 * Tomography.Phantom.SheppLogan.Draw(space);
        NdArray kernel = NdArray.Wrap([0, 0.1f, 0, 0.05f, 0.4f, 0.3f, 0, 0.15f, 0], 3, 3);
        LinearOperator Blur(NdArray k) => new Convolution(space, k, Boundary.Periodic);
        LinearOperator ByKernel(NdArray x) => Blur(x) * new Pad(kernel.Space, [11, 11], [10, 10]);
        var model = Operator.From(
            Space.Block(space, kernel.Space),
            space,
            z => Blur(z.Blocks[1]) * z.Blocks[0],
            z => LinearOperator.SideBySide(Blur(z.Blocks[1]), ByKernel(z.Blocks[0])));
        NdArray y = Noise.Gaussian(Blur(kernel) * picture, 0.75);
        Functional prior = 0.075 * new TotalVariation();
        Functional f = new SquaredL2Loss(y).Of(model) + Functional.Separable(prior, new Simplex());
        NdArray first = fromAFlatKernel ? NdArray.Full(kernel.Space, 1.0 / 9) : kernel;

        Result result = f.Minimize(new() { Initial = NdArray.Block(y, first), MaxIterations = 500 });

        // With either block held the problem is convex, and its minimum is no lower.
        (NdArray found, NdArray foundKernel) = (result.Solution.Blocks[0], result.Solution.Blocks[1]);
        double byPicture = (new SquaredL2Loss(y, Blur(foundKernel)) + prior).Minimize().Objective;
        double byKernel = (new SquaredL2Loss(y, ByKernel(found)) + new Simplex()).Minimize().Objective + prior.Value(found);
        Assert.Equal("palm", result.Solver);
        Check.AtMost(result.Objective, 1.01 * Math.Min(byPicture, byKernel), result);
        Check.AtMost(result.Objective, f.Value(NdArray.Block(picture, kernel)), result);
    }

    [Fact]
    public void PalmDoesNotLetALargeBlockHideASmallOne()
    {
        // The first block starts at its minimum, under forces a million times those on the second.
        NdArray y = NdArray.Full(new Space(8), 2e6), c = s.Array(y.Space, 1, 2), start = NdArray.Block(0.5 * y, 0 * c);
        Functional f = new SquaredL2Loss(NdArray.Block(y, c)) + Functional.Separable(1e6 * new L1Norm(), new NonNegative());
        using var palm = new Palm(f, start);

        Assert.True(palm.Measure().Residual > 0.1);
        Check.Close(c, palm.Run().Solution.Blocks[1], 1e-2);
    }

    [Fact]
    public void PalmGoesOnFromAStateThatHasNoInertia()
    {
        // Release 1.0.0 stored only these.
        var model = new LowRankModel(s.Space, 1);
        NdArray stored = s.Array(model.Domain);
        using var released = new SolverState();
        released.Array("x", model.Domain, stored.CopyTo);
        released.Scalar("iteration").Value = 7;
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        released.Write(writer);
        bytes.Position = 0;
        using var reader = new BinaryReader(bytes);
        Functional f = new SquaredL2Loss(s.Array()).Of(model) + new L1Norm();
        using var palm = new Palm(f, s.Array(model.Domain));

        Assert.True(palm.State.Read(reader));

        Check.SameBits(stored, palm.Current);
        palm.Step();
        Check.AtMost(f.Value(palm.Current), f.Value(stored));
    }

    private readonly struct Square : IPointwiseKernel
    {
        static V IPointwiseKernel.Apply<V>(V x, V t) => x * x;
    }

    private readonly struct Logarithm : IPointwiseKernel
    {
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Log(x);
    }
}
