namespace Imaging.Tests;

public sealed class ChecksTests
{
    public static TheoryData<ElementType> Types => [.. Enum.GetValues<ElementType>()];

    [Theory]
    [MemberData(nameof(Types))]
    public void PassEveryCaseOfTheSuites(ElementType type)
    {
        var s = new Setting(new Space(5, 7).To(type));
        string[] operators = ["Differences", "TightFrame", "SideBySide", "LaplacianSquared", "UsersOwn", "CalculusPartition"];
        foreach (string name in operators)
            Checks.Adjoint(OperatorContract.Cases.Make(name, s)!).ThrowIfFailed();
        string[] plain = ["L1", "Box", "Ball", "Poisson", "Sum", "UsersOwn"];
        var calculus = FunctionalContract.Cases.Names.Where(name => name.StartsWith("Calculus", StringComparison.Ordinal));
        foreach (string name in calculus.Concat(plain))
        {
            if (FunctionalContract.Cases.Make(name, s) is not { } f)
                continue;
            foreach (NdArray x in new[] { s.Array(f.Space), new NdArray(f.Space ?? s.Space) })
            {
                if (f.Traits.HasGradient)
                    Checks.Gradient(f, x).ThrowIfFailed();
                if (f.Traits.HasProx)
                    Checks.Prox(f, x, 0.375).ThrowIfFailed();
            }
        }
    }

    [Theory]
    [MemberData(nameof(Types))]
    public void FindFaultsInAnAdjoint(ElementType type)
    {
        var s = new Setting(new Space(64, 64).To(type));
        LinearOperator d = new FiniteDifference(s.Space), periodic = new FiniteDifference(s.Space, Boundary.Periodic);
        NdArray w = s.Array();

        Fails(Checks.Adjoint(LinearOperator.From(d.Domain, d.Range, d.Apply, periodic.Adjoint)), "adjoint is wrong");
        Fails(Checks.Adjoint(LinearOperator.From(d.Domain, d.Range, d.Apply, y => 1.01 * d.Adjoint(y))), "adjoint is wrong");
        Fails(Checks.Adjoint(LinearOperator.From(s.Space, s.Space, x => x + 1, y => y)), "not linear");
        Fails(Checks.Adjoint(LinearOperator.From(s.Space, s.Space, x => x.SetScaled(2, x), y => 2 * y)), "changes its argument");
        Fails(
            Checks.Adjoint(LinearOperator.From(d.Domain, d.Range, d.Apply, d.Adjoint, new() { NormBound = 2.5 })),
            "norm of at most 2.5");
        Fails(Checks.Adjoint(new Accumulating(s.Space)), "unwritten");
        LinearOperator frame = OperatorCases.TightFrame(s);
        Fails(
            Checks.Adjoint(LinearOperator.From(s.Space, frame.Range, frame.Apply, frame.Adjoint, new() { CoGramScale = 5 })),
            "AAᴴ = 5");

        // Forgetting the conjugate is a fault only for complex values.
        Assert.Equal(!s.Space.IsComplex, Checks.Adjoint(LinearOperator.From(s.Space, s.Space, x => w * x, y => w * y)).Passed);
    }

    [Theory]
    [MemberData(nameof(Types))]
    public void FindFaultsInAGradient(ElementType type)
    {
        var s = new Setting(new Space(5, 7).To(type));
        NdArray x = s.Array(), mask = s.Mask(type);

        Fails(Checks.Gradient(Functional.From(z => z.Dot(z), z => z), x), "gradient is off");
        Fails(Checks.Gradient(Functional.From(z => z.Dot(z), z => 2.1 * z), x), "gradient is off");
        Fails(Checks.Gradient(Functional.From(z => z.Dot(z), z => 2 * mask * z), x), "gradient is off");
        Fails(Checks.Gradient(Functional.From(z => z.Dot(z), z => 2 * z, traits: new() { Lipschitz = 1 }), x), "Lipschitz");
        Fails(Checks.Gradient(Functional.From(z => -z.Dot(z), z => -2 * z, traits: new() { IsConvex = true }), x), "convex");
        Fails(Checks.Gradient(Functional.From(z => double.PositiveInfinity, z => z), x), "domain");
        Check.Refused(() => Checks.Gradient(new L1Norm(), x), "gradient");
    }

    [Theory]
    [MemberData(nameof(Types))]
    public void FindFaultsInAProx(ElementType type)
    {
        var s = new Setting(new Space(5, 7).To(type));
        NdArray v = s.Array(), center = s.Array();
        Functional l1 = new L1Norm(), ball = new L2Ball(center, 1);

        Fails(Checks.Prox(Functional.From(l1.Value, prox: (z, t) => l1.Prox(z, 1.2 * t)), v, 0.25), "not the minimiser");
        Fails(Checks.Prox(Functional.From(l1.Value, prox: (z, _) => l1.Prox(z, 1)), v, 0.25), "not the minimiser");
        Fails(Checks.Prox(Functional.From(l1.Value, prox: (z, _) => z), v, 0.25), "not the minimiser");
        Fails(Checks.Prox(Functional.From(ball.Value, prox: new L2Ball(center, 0.9).Prox), v, 1), "not the minimiser");
        Fails(Checks.Prox(Functional.From(ball.Value, prox: new L2Ball(center, 1.1).Prox), v, 1), "not finite");
        Fails(Checks.Prox(Functional.InSequence(new SquaredL2Norm(), l1), v, 0.5), "not the minimiser");
    }

    [Fact]
    public void FindAFaultInAJacobian()
    {
        var s = new Setting(new Space(5, 7));
        NdArray x = s.Array();

        Checks.Jacobian(Operator.From(s.Space, s.Space, z => z * z, z => new Diagonal(2 * z)), x).ThrowIfFailed();
        Fails(Checks.Jacobian(Operator.From(s.Space, s.Space, z => z * z, z => new Diagonal(z)), x), "Jacobian is off");
    }

    private static void Fails(Finding finding, string words)
    {
        Assert.False(finding.Passed, $"{finding}");
        Assert.Contains(words, Assert.Throws<InvalidOperationException>(finding.ThrowIfFailed).Message, StringComparison.Ordinal);
    }

    private sealed class Accumulating(Space space) : LinearOperator(space, space)
    {
        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => x.CopyTo(result);

        protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
            result.SetCombination(1, result, 1, y);
    }
}
