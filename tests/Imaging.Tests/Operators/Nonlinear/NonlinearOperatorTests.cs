using System.Runtime.CompilerServices;
using Imaging.Kernels;

namespace Imaging.Tests;

[Trait("Suite", "Contracts")]
public sealed class NonlinearOperatorTests
{
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void DualNumbersGiveTheDerivativesOfCalculus(string device)
    {
        foreach (Setting s in Setting.All(device, [17]).Where(s => !s.Space.IsComplex))
        {
            double[] points = [0, 0.5, -0.5, 200, -200, 1e-3, .. s.Array(lower: -3, upper: 3).Scalars()];
            Matches<StableSoftplus>(x => 1 / (1 + Math.Exp(-x)));
            Matches<Sigmoid>(x => 2 / Math.Pow(2 * Math.Cosh(x / 2), 2));
            Matches<Ratio>(x => 2 / Math.Pow((x * x) + 2, 1.5));
            Matches<Huber>(x => Math.Clamp(x, -2, 2));

            void Matches<K>(Func<double, double> derivative)
                where K : struct, IPointwiseKernel
            {
                NdArray x = Setting.From(points, s.Space.Reshaped([points.Length]));
                Check.Close(
                    x.Scalars().Select(derivative), Functional.Pointwise<K>(2).Gradient(x), 16 * s.Epsilon, typeof(K).Name);
            }
        }
    }

    [Fact]
    public void TheChainRuleMatchesAFormulaWorkedOutOnPaper()
    {
        // For F(x) = exp(3x) + x² and f = ½‖F − y‖², the gradient is (3 exp(3x) + 2x)(F − y).
        var s = new Setting(new Space(7).To(ElementType.Float64));
        NdArray x = s.Array(), y = s.Array();
        Operator f = (Operator.Pointwise<RealKernels.Exp>(s.Space) * (3 * new Identity(s.Space)))
            + Operator.From(s.Space, s.Space, z => z * z, z => new Diagonal(2 * z));
        double[] values = [.. x.Scalars().Select(a => Math.Exp(3 * a) + (a * a))];
        double[] slopes = [.. x.Scalars().Select(a => (3 * Math.Exp(3 * a)) + (2 * a))];
        Functional loss = new SquaredL2Loss(y).Of(f);

        Check.Close(values, f * x, 1e-13);
        Check.Close(slopes, f.Jacobian(x) * NdArray.Full(s.Space, 1), 1e-13);
        Check.Close(y.Scalars().Select((datum, i) => slopes[i] * (values[i] - datum)), loss.Gradient(x), 1e-11);
        Assert.True(loss.Traits is { HasGradient: true, IsConvex: false, Lipschitz: null, HasProx: false });
    }

    [Fact]
    public void AnOperatorOfAUsersOwnGetsItsJacobianFromItsCoreMethods()
    {
        var s = new Setting(new Space(3, 4).To(ElementType.Float64));
        var d = new FiniteDifference(s.Space);
        Operator inner = (2 * Operator.Pointwise<Sigmoid>(d.Range, 1) * d) - d;
        NdArray x = s.Array(), earlier = x.Copy(), direction = s.Array();
        LinearOperator jacobian = new Opaque(inner).Jacobian(x);

        Checks.Jacobian(new Opaque(inner), x).ThrowIfFailed();
        x.Fill(9);
        Check.Close(inner.Jacobian(earlier) * direction, jacobian * direction, 1e-14);
    }

    [Fact]
    public void LinearOperatorsStayLinearAndBadArgumentsAreNamed()
    {
        var space = new Space(4);
        Operator a = new Identity(space);

        Assert.IsAssignableFrom<LinearOperator>((2 * a * a) - a);
        Assert.True(new L1Norm().Of(a).Traits is { IsConvex: true, HasProx: true });
        Check.Refused(() => Operator.Pointwise<Sigmoid>(space.To(ElementType.Complex64)), "Sigmoid", "real");
        Check.Refused(() => Operator.Pointwise<Sigmoid>(new Space(5)) * a, "shapes differ");
        Check.Refused(
            () => Operator.Pointwise<RealKernels.Sqrt>(space).Jacobian(new NdArray(space)), "derivative of Sqrt", "infinite");
    }

    /// <summary>Its two kinks at zero cancel.</summary>
    public readonly struct StableSoftplus : IPointwiseKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static V Apply<V>(V x, V t)
            where V : struct, ILanes<V> => V.Max(x, default) + LaneMath.Log(V.Of(1) + LaneMath.Exp(-V.Abs(x)));
    }

    public readonly struct Sigmoid : IPointwiseKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static V Apply<V>(V x, V t)
            where V : struct, ILanes<V> => t / (V.Of(1) + LaneMath.Exp(-x));
    }

    public readonly struct Ratio : IPointwiseKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static V Apply<V>(V x, V t)
            where V : struct, ILanes<V> => (x / V.Sqrt(V.MultiplyAdd(x, x, t))) + V.Floor(x) + V.Sqrt(t - t);
    }

    public readonly struct Huber : IPointwiseKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static V Apply<V>(V x, V t)
            where V : struct, ILanes<V> => V.IfLess(x, -t, -t * x, V.Min(x, t) * (x - (V.Of(0.5) * V.Min(x, t))));
    }

    /// <summary>Hides an operator's own way to its Jacobian.</summary>
    private sealed class Opaque(Operator inner) : Operator(inner.Domain, inner.Range)
    {
        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => inner.Apply(x, result, workspace);

        protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
            inner.JacobianCore(x, direction, result, workspace);

        protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
            inner.JacobianAdjointCore(x, y, result, workspace);
    }
}
