using System.Numerics;
using System.Runtime.CompilerServices;
using Imaging.Kernels;

namespace Imaging.Tests.Kernels;

/// <summary>Sines, cosines and powers against .NET's own, at every vector width and on the GPU.</summary>
[Trait("Suite", "Kernels")]
public sealed class ElementaryTests
{
    private const double NaN = double.NaN, Infinity = double.PositiveInfinity;

    public static TheoryData<string> Devices => TestDevices.EveryWidth;

    [Theory]
    [MemberData(nameof(Devices))]
    public void SineAndCosineAreAccurateOverTheirWholeRange(string device)
    {
        foreach (Setting s in Real(device))
        {
            double limit = Math.Pow(2, s.Space.Type.IsDouble ? 52 : 24);
            NdArray spread = s.Array() * s.Array(lower: -30, upper: Math.Log(limit)).Exp();

            // Near a multiple of π/2 almost all digits cancel.
            NdArray nearZeros = Setting.From([.. Enumerable.Range(1, (int)s.Space.Length).Select(k => k * Math.PI / 2)], s.Space);
            foreach (NdArray x in new[] { s.Array(lower: -7, upper: 7), s.Array(lower: -limit, upper: limit), spread, nearZeros })
            {
                // Far out, the error is that of a number of size 1.
                double floor = x.Abs().Max() > 1e4 ? 1 : 0;
                Within(2, x.Scalars().Select(Math.Sin), x.Sin(), s, floor);
                Within(2, x.Scalars().Select(Math.Cos), x.Cos(), s, floor);
            }

            NdArray special = Line(s, [0, NaN, Infinity, -Infinity, 2 * limit]);
            Assert.Equal([0, NaN, NaN, NaN, NaN], special.Sin().Scalars());
            Assert.Equal([1, NaN, NaN, NaN, NaN], special.Cos().Scalars());
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void PowersAreAccurateOverTheWholeRange(string device)
    {
        foreach (Setting s in Real(device))
        {
            double reach = s.Space.Type.IsDouble ? 700 : 85;
            foreach (double t in new[] { 0.001, -1.0 / 3, 0.5, 2.2, 3, -7, 17, -40.5, 301 }.Select(t => s.Space.Type.Round(t)))
            {
                NdArray x = (s.Array() * (reach / Math.Max(1, Math.Abs(t)))).Exp() * (double.IsInteger(t) ? -1 : 1);
                double[] expected = [.. x.Scalars().Select(value => Math.Pow(value, t))];
                Within(2 + Math.Abs(t), expected, x.Pow(t), s);
                Within(2 + Math.Abs(t), expected, x.Pow(NdArray.Full(x.Space, t)), s);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void PowersOfSpecialValuesAreThoseOfDotNet(string device)
    {
        double[] bases = [0, 1, -1, 2, -2, 0.5, Infinity, NaN];
        double[] exponents = [0, 1, -1, 2, 3, -3, 0.5, 1e20, -1e20, Infinity, -Infinity];
        foreach (Setting s in Real(device))
        {
            NdArray x = Line(s, [.. bases.SelectMany(b => exponents.Select(_ => b))]);
            NdArray t = Line(s, [.. bases.SelectMany(_ => exponents)]);
            Assert.Equal(
                x.Scalars().Zip(t.Scalars(), Math.Pow),
                x.Pow(t).Scalars(),
                (a, b) => a.Equals(b) || Math.Abs(a - b) <= 2 * s.Epsilon * Math.Min(8, Math.Abs(a)));
            Assert.Equal([NaN, NaN], Line(s, [2, 0]).Pow(NaN).Scalars());
            Assert.Equal([243, -16807, 0], Line(s, [3, -7, 0]).Pow(5).Scalars());
            Assert.Equal([1, 1, 1], Line(s, [3, NaN, 0]).Pow(0).Scalars());
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ComplexArraysGiveThePrincipalValues(string device)
    {
        foreach (Setting s in Real(device))
        {
            NdArray wide = s.Array(s.Space.To(s.Space.Type.Complex), -5, 5);
            NdArray onAxes = NdArray.FromParts(Line(s, [-4, 4, 0, 0, 1e-9]), Line(s, [0, 0, 2, -1e-9, 1e-9]));
            foreach (NdArray z in new[] { wide, onAxes })
            {
                Same(v => new(Math.Sin(v.Real) * Math.Cosh(v.Imaginary), Math.Cos(v.Real) * Math.Sinh(v.Imaginary)), z.Sin(), 6);
                Same(Complex.Cos, z.Cos(), 6);
                Same(Complex.Exp, Models.Exp(new Identity(z.Space)) * z, 6);
                foreach (double t in new[] { 0.5, -1.25, 3, -2 })
                    Same(v => Complex.Pow(v, t), z.Pow(t), 16);

                void Same(Func<Complex, Complex> formula, NdArray found, double units) => Check.AtMost(
                    Elements(z).Select(formula).Zip(Elements(found), (u, v) => (u - v).Magnitude / u.Magnitude).Max(),
                    units * s.Epsilon,
                    s);
            }

            Assert.Equal([0, 0], new NdArray(wide.Space.Reshaped([1])).Pow(1.5).Scalars());
        }

        static Complex[] Elements(NdArray x) => x.To(ElementType.Complex128).ToArray<Complex>();
    }

    /// <summary>It is among the contracts, whose inner loops are checked for calls.</summary>
    [Theory]
    [Trait("Suite", "Contracts")]
    [MemberData(nameof(Devices))]
    public void DualNumbersGiveTheirDerivatives(string device)
    {
        foreach (Setting s in Real(device))
        {
            NdArray x = s.Array(lower: 0.1, upper: 9);
            double[] points = x.Scalars();
            Within(2, points.Select(Math.Cos), x.Map<Derivative<ElementaryKernels.Sin>>(), s);
            Within(2, points.Select(v => -Math.Sin(v)), x.Map<Derivative<ElementaryKernels.Cos>>(), s);
            Within(8, points.Select(v => 2.5 * Math.Pow(v, 1.5)), x.Map<Derivative<ElementaryKernels.Pow>>(2.5), s);
            Within(8, points.Select(v => 3 * v * v), (-x).Map<Derivative<ElementaryKernels.Pow>>(3), s);
            Within(16, points.Select(v => Math.Log(3) * Math.Pow(3, v)), x.Map<Derivative<Growth>>(3), s);

            NdArray exponents = Line(s, [0, 0.5, 1, 2.5]), zeros = new(exponents.Space);
            Assert.Equal([0, Infinity, 1, 0], zeros.Map<Derivative<ElementaryKernels.Pow>>(exponents).Scalars());
        }
    }

    private static IEnumerable<Setting> Real(string device) => Setting.All(device, [3001]).Where(s => !s.Space.IsComplex);

    private static NdArray Line(Setting s, double[] values) => Setting.From(values, s.Space.Reshaped([values.Length]));

    /// <summary>Each error is at most some units of rounding of the expected value, or of a floor if that is larger.</summary>
    private static void Within(double units, IEnumerable<double> expected, NdArray found, Setting s, double floor = 0) =>
        Assert.All(
            expected.Zip(found.Scalars(), (u, v) => Math.Abs(u - v) / Math.Max(floor, Math.Abs(u)) / s.Epsilon),
            error => Check.AtMost(error, units, s));

    /// <summary>tˣ.</summary>
    public readonly struct Growth : IPointwiseKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static V Apply<V>(V x, V t)
            where V : struct, ILanes<V> => LaneMath.Pow(t, x);
    }
}
