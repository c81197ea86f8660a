using Imaging.Tomography;

namespace Imaging.Tests.Solvers;

public sealed class EmissionTests
{
    private static readonly Space Slice = new Space(12, 12).To(ElementType.Float64);

    [Fact]
    public void TakesTheTextbookSteps()
    {
        // From x = (1, 1), the means are (2, 3, 4). The columns sum to 4 and 2.
        MatrixOperator a = Matrix([1, 0, 1, 1, 2, 1], 3);
        NdArray y = NdArray.Wrap([4.0, 3, 2]), dark = NdArray.Wrap([1.0]), start = NdArray.Wrap([1.0, 1]);
        using var mlem = new Mlem(y, a, dark, start);
        using var osem = new Osem(y, a, subsets: 2, passes: 1, dark, start);

        mlem.Step();
        osem.Step();

        // Rows 0 and 2 give OSEM (1, 0.5), and row 1 then has the mean 2.5.
        Check.Close([1, 0.75], mlem.Current, 1e-14);
        Check.Close([1.2, 0.6], osem.Current, 1e-14);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void TheGapBoundsTheDistanceFromTheMinimumAtEveryStep(double dark)
    {
        (Projector a, NdArray y) = Scan(dark);
        NdArray background = NdArray.Full(y.Space, dark);
        var loss = new PoissonLoss(y, a, background: background);
        double least = loss.Value((loss + new NonNegative()).Minimize(new() { Tolerance = 1e-6 }).Solution);
        using var solver = new Mlem(y, a, background);

        Result result = solver.Run(new() { Tolerance = 1e-3, MaxIterations = 40_000, MeasureEvery = 25 });

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close(loss.Value(result.Solution), result.Objective, 1e-9 * least);
        Assert.All(result.History, step => Check.AtMost(step.Objective - least, step.Gap!.Value * step.Objective));
        Assert.Equal(result.History.OrderByDescending(step => step.Objective), result.History);
    }

    /// <summary>An element near zero takes tiny steps, however much it should grow.</summary>
    [Fact]
    public void ASmallStepDoesNotPassForConvergence()
    {
        using var solver = new Mlem(NdArray.Wrap([4.0, 9, 8]), Matrix([1, 0, 1, 1, 1, 1], 3), initial: NdArray.Wrap([7, 1e-20]));

        Result result = solver.Run(new() { MaxIterations = 2000 });

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close([4, 4.5], result.Solution, 1e-2);
    }

    [Fact]
    public void OsemIsQuickAtFirstAndOnlyFinishes()
    {
        (Projector a, NdArray y) = Scan(0);
        using Solver mlem = new Mlem(y, a), brief = new Osem(y, a, 6, passes: 2), endless = new Osem(y, a, 6, passes: 700);

        Result early = brief.Run(), late = endless.Run();

        Assert.Equal((StopReason.Finished, 2), (early.Stop, early.Iterations));
        Assert.Equal((StopReason.Finished, 700), (late.Stop, late.Iterations));
        Assert.Empty(late.Warnings);
        Check.AtMost(early.Objective, mlem.Run(new() { MaxIterations = 8 }).Objective);
        Check.AtMost(mlem.Run(new() { MaxIterations = 700 }).Objective, late.Objective);
    }

    /// <summary>Each subset scales both elements alike, so their ratio never changes.</summary>
    [Fact]
    public void UnbalancedSubsetsAreReported()
    {
        using var solver = new Osem(NdArray.Wrap([6.0, 9]), Matrix([4, 1, 1, 4], 2), subsets: 2, passes: 50);

        Result result = solver.Run();

        Check.Close([1.8, 1.8], result.Solution, 1e-12);
        Assert.Contains("very unequally", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Beam.Parallel)]
    [InlineData(Beam.Fan)]
    [InlineData(Beam.Cone)]
    public void SubsetsOfAScanProjectOnlyTheirOwnViews(Beam beam)
    {
        var s = new Setting(new Space(3, 8, 8).To(ElementType.Float64));
        var geometry = new ScanGeometry { Angles = ScanGeometry.EvenAngles(7), Beam = beam, Center = 4.2 };
        geometry = beam == Beam.Parallel ? geometry : geometry with { SourceToAxis = 30, SourceToDetector = 45 };
        var projector = new Projector(s.Space, geometry, bins: 10, rows: beam == Beam.Cone ? 5 : null);
        LinearOperator weighted = 2 * new Diagonal(s.Array(projector.Range, 0.5)) * projector;
        NdArray x = s.Array(lower: 0);

        foreach (LinearOperator model in new[] { projector, weighted * new Convolution(s.Space, Psf.Gaussian(1)) })
        {
            CountSubset[] subsets = CountSubset.Checked(model * x, model, null).Split(3);

            Assert.Equal([3L, 2, 2], subsets.Select(subset => subset.Counts.Shape[0]));
            Assert.All(subsets, subset => Check.Close(subset.Counts, subset.Model * x, 1e-12));
            Assert.All(subsets, subset => Assert.DoesNotContain("Crop", $"{subset.Model}", StringComparison.Ordinal));
        }
    }

    [Fact]
    public void WhatTheModelCannotSeeOrExplainHasNoSay()
    {
        using Mlem blind = new(NdArray.Wrap([4.0, 5, 2]), Matrix([1, 0, 0, 0, 1, 0], 3));
        using Mlem dark = new(NdArray.Wrap([0.0, 0]), Matrix([1, 0, 1, 1], 2));

        Result result = blind.Run(), nothing = dark.Run();

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.Close([3, 0], result.Solution, 1e-12);
        Assert.Contains("reaches 1 counts", Assert.Single(result.Warnings), StringComparison.Ordinal);
        Assert.Equal((StopReason.Converged, 0), (nothing.Stop, nothing.Solution.Norm()));
    }

    [Fact]
    public void BadInputIsRefused()
    {
        NdArray y = NdArray.Full(Slice, 1);
        var identity = new Identity(Slice);

        Check.Refused(() => new Mlem(-y, identity), "No count may be negative");
        Check.Refused(() => new Mlem(y / 0, identity), "infinite");
        Check.Refused(() => new Mlem(y, identity, background: -y), "background count");
        Check.Refused(() => new Mlem(y, identity, background: y[.., ..5]), "background", "cannot be repeated");
        Check.Refused(() => new Mlem(y[1..], identity), "counts", "11×12");
        Check.Refused(() => new Mlem(y, 0 * identity), "zero for every argument");
        Check.Refused(() => new Mlem(y, new Convolution(Slice, NdArray.Wrap([-0.1, 1.2, -0.1]))), "negative entry");
        Check.Refused(() => new Osem(y, identity, subsets: 13, passes: 1), "1 to 12 subsets");
        Check.Refused(() => new Osem(y, identity, subsets: 2, passes: 0), "one pass");
        Check.Refused(() => new Osem([y], [identity, identity], passes: 1), "1 and 2");
        Check.Refused(() => new Osem([y], [identity], passes: 1, backgrounds: []), "0 backgrounds");
    }

    private static MatrixOperator Matrix(double[] entries, int rows) =>
        MatrixOperator.Dense(NdArray.Wrap(entries, rows, entries.Length / rows));

    private static (Projector Model, NdArray Counts) Scan(double dark)
    {
        var a = new Projector(Slice, new() { Angles = ScanGeometry.EvenAngles(24) });
        return (a, Noise.Poisson((a * new Setting(Slice).Array(lower: 0, upper: 4)) + dark));
    }
}
