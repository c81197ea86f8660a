namespace Imaging.Tests;

/// <summary>What every functional must do, on every device and element type.</summary>
[Trait("Suite", "Contracts")]
public sealed class FunctionalContract
{
    private const double Step = 0.375;

    internal static readonly Catalog<Functional> Cases = new(typeof(FunctionalCases));

    public static TheoryData<string, string> Rows => Cases.Rows;

    [Theory]
    [MemberData(nameof(Rows))]
    public void Holds(string name, string device)
    {
        foreach ((Setting s, Functional f) in Cases.MakeEach(name, Setting.All(device)))
        {
            Setting twin = s.Reference;
            Functional reference = Cases.Make(name, twin)!;
            NdArray v = s.Array(f.Space), exact = twin.Array(reference.Space), earlier = v.Copy(), zero = new(v.Space);

            // Each element takes a few dozen roundings at most, of values near 1.
            double slack = 32 * s.Epsilon * v.Space.Scalars;
            Check.Close(reference.Value(exact), f.Value(v), slack, s);
            Assert.False(double.IsNaN(f.Value(zero)));
            if (f.Traits.HasProx)
            {
                Check.Close(reference.Prox(exact, Step), f.Prox(v, Step), slack, s);
                Assert.True(f.Prox(zero, Step).IsFinite());
                VerifyProx(f, v, s, slack);
            }
            else if (!f.Traits.IsConvex)
            {
                Assert.Throws<NotSupportedException>(() => f.Prox(v, Step));
            }

            if (f.Traits.HasGradient)
            {
                Check.Close(reference.Gradient(exact), f.Gradient(v), slack, s);
                VerifyGradient(reference, twin.Array(reference.Space, 0.5, 1.5), twin);
            }

            Check.SameBits(earlier, v, s);
        }
    }

    private static void VerifyProx(Functional f, NdArray v, Setting s, double slack)
    {
        NdArray x = f.Prox(v, Step);
        double best = Cost(x);
        Assert.True(double.IsFinite(best));
        foreach (double reach in new[] { 1, 0.1, 0.01 })
        {
            // A random point seldom meets a constraint; the prox of one always does.
            Check.AtMost(best, Cost(x + s.Array(v.Space, -reach, reach)) + slack, s);
            Check.AtMost(best, Cost(f.Prox(v + s.Array(v.Space, -reach, reach), Step)) + slack, s);
        }

        // Moreau: v splits into the two proxes. Fenchel–Young: the second is a subgradient at the first.
        using var workspace = new Workspace();
        NdArray p = v.Like();
        f.For(v.Space).ConjugateProx(v / Step, 1 / Step, p, workspace);
        Check.Close(v, x + (Step * p), slack, s);
        if (f.Traits is { IsConvex: true, HasConjugate: true })
        {
            p *= 1 - (16 * s.Epsilon);
            Check.Close(x.Dot(p), f.Value(x) + f.Conjugate(p), 4 * slack, s);
        }

        double Cost(NdArray point) => (Step * f.Value(point)) + (0.5 * Math.Pow(point.Distance(v), 2));
    }

    private static void VerifyGradient(Functional f, NdArray x, Setting s)
    {
        // A central difference is off by about h² + ε/h.
        const double H = 1e-5;
        NdArray direction = s.Array(x.Space, -0.4, 0.4), gradient = f.Gradient(x);
        double slope = (f.Value(x + (H * direction)) - f.Value(x - (H * direction))) / (2 * H);
        Check.Close(slope, gradient.Dot(direction), 1e-8 * x.Space.Scalars, s);

        NdArray change = f.Gradient(x + direction) - gradient;
        Check.AtMost(f.Traits.StrongConvexity * direction.Dot(direction), change.Dot(direction) + 1e-12, s);
        Check.AtMost(change.Norm(), ((f.Traits.Lipschitz ?? double.PositiveInfinity) * direction.Norm()) + 1e-12, s);
    }
}
