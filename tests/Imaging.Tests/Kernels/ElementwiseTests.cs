using System.Numerics;
using System.Reflection;
using Imaging.Cpu;
using Imaging.Kernels;

namespace Imaging.Tests.Kernels;

/// <summary>Maps and reductions against .NET's scalar arithmetic, at every vector width and on the GPU.</summary>
[Trait("Suite", "Kernels")]
public sealed class ElementwiseTests
{
    public static TheoryData<string> Devices => TestDevices.EveryWidth;

    private static IEnumerable<Setting> Lengths(string device) => Setting.All(device, [1], [3], [16], [17], [47], [40_001]);

    private static Complex[] Elements(NdArray x) => x.To(ElementType.Complex128).ToArray<Complex>();

    [Theory]
    [MemberData(nameof(Devices))]
    public void ArithmeticIsThatOfComplexNumbers(string device)
    {
        foreach (Setting s in Lengths(device))
        {
            NdArray x = s.Array(), y = s.Array(lower: 0.5, upper: 2);
            (Complex[] a, Complex[] b) = (Elements(x), Elements(y));
            Same((u, v) => (2 * u) - v + 3, (2 * x) - y + 3);
            Same((u, v) => u * v, x * y);
            Same((u, v) => u / v, x / y);
            Same((_, v) => 1 - (2 / v), 1 - (2 / y));
            Same((u, _) => Complex.Conjugate(u) / 3, x.Conjugate() / 3);
            Same((u, _) => u.Magnitude, x.Abs());
            Same((u, _) => new Complex(u.Imaginary, u.Real), NdArray.FromParts(x.Imaginary(), x.Real()));
            Same((u, _) => new Complex(1, 2) * u, new Complex(1, 2) * x.To(x.Type.Complex));

            void Same(Func<Complex, Complex, Complex> formula, NdArray found) =>
                Check.AtMost(a.Zip(b, formula).Zip(Elements(found), (u, v) => (u - v).Magnitude).Max(), 32 * s.Epsilon, s);
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ReductionsAccumulateInDoublePrecision(string device)
    {
        foreach (Setting s in Lengths(device))
        {
            NdArray x = s.Array(lower: -3, upper: -1), y = s.Array();
            (double[] a, double[] b) = (x.Scalars(), y.Scalars());
            double slack = 4.0 * a.Length * a.Length * ElementType.Float64.Epsilon;

            Check.Close(a.Zip(b, (u, v) => u * v).Sum(), x.Dot(y), slack, s);
            Check.Close(a.Zip(b, (u, v) => u - v).Length(), x.Distance(y), slack, s);
            Check.Close(Elements(x).Sum(z => z.Real), x.Real().Sum(), slack, s);
            Assert.Equal(Elements(x).Max(z => z.Real), x.Real().Max());
            Assert.Equal(Elements(x).Min(z => z.Real), x.Real().Min());
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void LogAndExpAreAccurateOverTheWholeRange(string device)
    {
        foreach (Setting s in Setting.All(device, [5000]).Where(s => !s.Space.IsComplex))
        {
            double reach = s.Space.Type.IsDouble ? 708 : 87;
            foreach (NdArray x in new[] { s.Array(lower: -reach, upper: reach), s.Array() })
            {
                NdArray exp = x.Exp();
                Check.AtMost(x.Scalars().Zip(exp.Scalars(), (u, v) => Math.Abs((v / Math.Exp(u)) - 1)).Max(), 3 * s.Epsilon, s);
                Check.AtMost(
                    exp.Scalars().Zip(exp.Log().Scalars(), (u, v) => Math.Abs((v / Math.Log(u)) - 1)).Max(), 3 * s.Epsilon, s);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void SpecialValuesAreKept(string device)
    {
        const double NaN = double.NaN, Infinity = double.PositiveInfinity;
        foreach (Setting s in Setting.All(device, [6]).Where(s => !s.Space.IsComplex))
        {
            NdArray x = Setting.From([0, -1e4, 1e4, NaN, Infinity, -Infinity], s.Space), finite = s.Array();
            double huge = s.Space.Type.IsDouble ? double.MaxValue : float.MaxValue;

            Assert.Equal([1, 0, Infinity, NaN, Infinity, 0], x.Exp().Scalars());
            Assert.Equal([-Infinity, NaN, 0, NaN, Infinity, NaN], (x / 1e4).Log().Scalars(), (a, b) =>
                a.Equals(b) || Math.Abs(a - b) < 1e-6);
            Assert.Equal([0, -1, 1, NaN, 1, -1], x.Clamp(-1, 1).Scalars());
            Check.Close(Math.Log(huge), NdArray.Full(s.Space, huge).Log().Max(), 1e-4);
            Assert.True(double.IsNaN(x.Max()) && double.IsNaN(x.Min()));
            Assert.True(NdArray.Full(s.Space, huge).IsFinite());
            Assert.False(NdArray.Full(s.Space, Infinity).IsFinite());
            Assert.Equal(new double[6], finite.SafeDivide(new NdArray(s.Space)).Scalars());
            Assert.Equal(
                new double[12],
                NdArray.FromParts(finite, finite).SafeDivide(new NdArray(s.Space.To(s.Space.Type.Complex))).Scalars());

            // Its square overflows, but its modulus does not.
            NdArray part = NdArray.Full(s.Space, huge / 8);
            Check.Close(5.0 / 8, NdArray.FromParts(3 * part, 4 * part).Abs().Max() / huge, 8 * s.Epsilon);
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void AUsersOwnKernelRunsEverywhere(string device)
    {
        foreach (Setting s in Setting.All(device, [37]).Where(s => !s.Space.IsComplex))
        {
            NdArray x = s.Array();
            Check.Close(
                x.Scalars().Select(value => 3 * Math.Log(1 + Math.Exp(value))), x.Map<Examples.Softplus>(3), 37 * 16 * s.Epsilon);
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void AViewAtAnyOffsetLeavesItsNeighboursAlone(string device)
    {
        foreach (Setting s in Setting.All(device, [19]))
        {
            NdArray guard = NdArray.Full(new Space(3).To(s.Space.Type).To(s.Space.Device), 7), x = s.Array();
            NdArray all = NdArray.Block(guard, x, guard);

            all.Blocks[1].SetProduct(all.Blocks[1], all.Blocks[1]);

            Check.SameBits(NdArray.Block(guard, x * x, guard), all, s);
        }
    }

    /// <summary>Without these attributes a loop is a hundred times slower, and nothing else would notice.</summary>
    [Fact]
    public void KernelsInlineAndLoopsAreOptimisedFromTheFirstCall()
    {
        const BindingFlags Own = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static
            | BindingFlags.Instance | BindingFlags.DeclaredOnly;
        const MethodImplAttributes Fast = MethodImplAttributes.AggressiveInlining | MethodImplAttributes.AggressiveOptimization;
        MethodInfo[] hot =
        [
            .. typeof(NdArray).Assembly.GetTypes().Where(type => !type.IsInterface).SelectMany(type => type.GetMethods(Own))
                .Where(method => method.DeclaringType!.GetInterfaces().Any(face => face.Name == typeof(IVector<>).Name)
                    || method.GetGenericArguments().Concat(TypesOfValues(method)).Any(IsLanes))
                .Where(method => method.DeclaringType != typeof(CpuDevice)),
        ];

        Assert.Contains(hot, method => method.Name == nameof(LaneMath.Log));
        Assert.Empty(hot.Where(method => (method.MethodImplementationFlags & Fast) == 0)
            .Select(method => $"{method.DeclaringType!.Name}.{method.Name}"));

        static IEnumerable<Type> TypesOfValues(MethodInfo method) =>
        [
            method.ReturnType,
            .. method.GetParameters().Select(parameter => parameter.ParameterType),
            .. method.GetMethodBody()?.LocalVariables.Select(local => local.LocalType) ?? [],
        ];

        static bool IsLanes(Type type) => type.IsGenericParameter
            ? type.GetInterfaces().Any(face => face.Name == typeof(ILanes<>).Name)
            : type.Name == typeof(Pair<>).Name;
    }
}
