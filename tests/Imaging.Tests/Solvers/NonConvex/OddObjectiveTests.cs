using System.Text.RegularExpressions;
using Imaging.Optics;

namespace Imaging.Tests;

/// <summary>Seeded sums of terms that no one solver was made for: each is solved, or refused with advice that holds.</summary>
public sealed class OddObjectiveTests
{
    private const int Draws = 400;

    private static readonly SolverOptions Briefly = new() { MaxIterations = 3 };

    private static readonly Dictionary<string, Func<Functional, NdArray, Solver>> Solvers = new()
    {
        [nameof(Admm)] = (f, x) => new Admm(f, x),
        [nameof(AlternatingProjections)] = (f, x) => new AlternatingProjections(f, x),
        [nameof(Conesta)] = (f, x) => new Conesta(f, x),
        [nameof(DouglasRachford)] = (f, x) => new DouglasRachford(f, x),
        [nameof(ExcessiveGap)] = (f, _) => new ExcessiveGap(f),
        [nameof(Fista)] = (f, x) => new Fista(f, x),
        [nameof(GeneralizedForwardBackward)] = (f, x) => new GeneralizedForwardBackward(f, x),
        [nameof(Lbfgs)] = (f, x) => new Lbfgs(f, x),
        [nameof(LinearizedAdmm)] = (f, x) => new LinearizedAdmm(f, x),
        [nameof(Nesta)] = (f, x) => new Nesta(f, x),
        [nameof(NonlinearPrimalDual)] = (f, x) => new NonlinearPrimalDual(f, x),
        [nameof(Palm)] = (f, x) => new Palm(f, x),
        [nameof(Pd3o)] = (f, x) => new Pd3o(f, x),
        [nameof(Pogm)] = (f, x) => new Pogm(f, x),
        [nameof(PrimalDual)] = (f, x) => new PrimalDual(f, x),
        [nameof(Raar)] = (f, x) => new Raar(f, x),
    };

    [Fact]
    public void MinimizeRefusesOnlyWhatEverySolverDoesAndNamesTheObstacle()
    {
        int refused = 0;
        foreach ((Functional f, NdArray start, Kind[] kinds) in Enumerable.Range(0, Draws).Select(Draw))
        {
            if (RefusalOf(() => f.Minimize(Briefly with { Initial = start })) is not { } refusal)
                continue;
            refused++;
            Assert.DoesNotContain("Minimize", refusal, StringComparison.Ordinal);
            Assert.True(!Named(refusal).Any(), $"{f}: {refusal}");
            Assert.True(kinds.Any(kind => refusal.Contains(kind.Name, StringComparison.Ordinal)), $"{f}: {refusal}");
            foreach ((string name, var create) in Solvers)
                Assert.True(RefusalOf(() => create(f, start).Dispose()) is not null, $"{name} takes {f}, but: {refusal}");
        }

        Assert.InRange(refused, Draws / 10, Draws / 2);
    }

    [Fact]
    public void ASolverThatARefusalNamesTakesTheObjective()
    {
        foreach ((Functional f, NdArray start, _) in Enumerable.Range(0, Draws).Select(Draw))
        {
            Dictionary<string, string?> refusals =
                Solvers.ToDictionary(solver => solver.Key, solver => RefusalOf(() => solver.Value(f, start).Dispose()));
            foreach ((string name, string? refusal) in refusals.Where(pair => pair.Value is not null))
            {
                foreach (string other in Named(refusal!).Where(other => other != name))
                    Assert.True(refusals[other] is null, $"{f}: {refusal} But: {refusals[other]}");
            }
        }
    }

    [Fact]
    public void EverySolverSaysWhetherItsMinimumIsLocal()
    {
        HashSet<string> warned = [];
        foreach ((Functional f, NdArray start, Kind[] kinds) in Enumerable.Range(0, Draws).Select(Draw))
        {
            foreach ((string name, var create) in Solvers)
            {
                Result? result = null;
                _ = RefusalOf(() =>
                {
                    using Solver solver = create(f, start);
                    result = solver.Run(Briefly);
                });
                if (result is null or { Stop: StopReason.Diverged })
                    continue;
                bool warns = result.Warnings.Any(warning => warning.Contains("local minimum", StringComparison.Ordinal));
                Assert.True(warns == result.IsLocal && warns == kinds.Any(kind => kind.IsBent), $"{name} on {f}");
                warned.Add(warns ? name : "none");
            }
        }

        Assert.Superset(new HashSet<string> { "none", "Admm", "Fista", "Lbfgs", "NonlinearPrimalDual", "Palm", "Raar" }, warned);
    }

    private static IEnumerable<string> Named(string refusal) =>
        Solvers.Keys.Where(name => Regex.IsMatch(refusal, $@"\b{name}\b"));

    private static string? RefusalOf(Action call)
    {
        try
        {
            call();
            return null;
        }
        catch (ArgumentException refusal)
        {
            return refusal.Message;
        }
    }

    /// <summary>One to three terms; in every third draw, of two blocks that a squared error couples.</summary>
    private static (Functional Objective, NdArray Start, Kind[] Kinds) Draw(int seed)
    {
        var s = new Setting(new Space(4, 5), seed);
        Kind[] kinds = s.Random.GetItems(Kinds(s), 1 + s.Random.Next(3));
        Functional sum = kinds.Select(kind => kind.Term).Aggregate((a, b) => a + b);
        NdArray start = s.Array(lower: 0.5, upper: 1);
        if (seed % 3 > 0)
            return (sum, start, kinds);
        var coupling = new SquaredL2Loss(s.Array(), LinearOperator.SideBySide(new Identity(s.Space), new Identity(s.Space)));
        return (coupling + Functional.Separable(sum, new NonNegative()), NdArray.Block(start, start), kinds);
    }

    private static Kind[] Kinds(Setting s)
    {
        const string Own = "a functional from functions";
        var d = new FiniteDifference(s.Space);
        Operator soft = Operator.Pointwise<Examples.Softplus>(s.Space, 0.5), wrapped = Phase.Difference(s.Space);
        FunctionalTraits convex = new() { IsConvex = true };
        return
        [
            new("SquaredL2Loss", false, new SquaredL2Loss(s.Array())),
            new("SquaredL2Loss", false, new SquaredL2Loss(s.Array(d.Range), d)),
            new("AbsoluteLoss", false, new AbsoluteLoss(s.Array())),
            new("PoissonLoss", false, new PoissonLoss(s.Array(lower: 1, upper: 2))),
            new("L21Norm", false, new TotalVariation()),
            new("Box", false, new Box(0, 2)),
            new("Simplex", false, new Simplex()),
            new("L0Norm", true, new L0Norm()),
            new("L0Norm", true, new L0Norm().Of(d)),
            new("L0Norm", true, new L0Norm().Of(wrapped)),
            new("L0Ball", true, new L0Ball(5)),
            new("L0Ball", true, new L0Ball(5).Of(d)),
            new("L1MinusL2", true, new L1MinusL2().Of(d)),
            new("SquaredL2Loss", true, new SquaredL2Loss(s.Array()).Of(soft)),
            new("AbsoluteLoss", true, new AbsoluteLoss(s.Array()).Of(soft)),
            new("L21Norm", true, new L21Norm().Of(wrapped)),
            new("L1Norm", true, new L1Norm().Of(soft).Shifted(s.Array())),
            new("Box", true, new Box(0, 2).Of(soft)),
            new("L1Norm", false, Functional.InSequence(new L1Norm(), new L2Norm())),
            new(Own, false, Functional.From(x => x.Dot(x), traits: convex)),
            new(Own, false, Functional.From(x => x.Dot(x), x => 2 * x, traits: convex)),
            new(Own, false, Functional.From(gradient: x => 2 * x, traits: convex)),
            new(Own, false, Functional.From(gradient: x => 2 * x, traits: convex with { Lipschitz = 2 })),
            new(Own, false, Functional.From(prox: (v, t) => v / (1 + t))),
        ];
    }

    /// <summary>A term, a name that a refusal may call it by, and whether it has a value that is not convex.</summary>
    private sealed record Kind(string Name, bool IsBent, Functional Term);
}
