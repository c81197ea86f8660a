using System.Numerics;

namespace Imaging.Tests;

public sealed class SpectralTransformTests
{
    public static TheoryData<string> Widths => TestDevices.EveryWidth;

    public static TheoryData<string> Devices => TestDevices.Each;

    [Theory]
    [MemberData(nameof(Devices))]
    public void EveryLengthAgreesWithTheDirectSum(string device)
    {
        // Each radix alone and with twiddles, primes, twice a prime, and lines that are longer than a cached block.
        long[] lengths =
            [.. Enumerable.Range(1, 36).Select(n => (long)n), 49, 61, 64, 97, 121, 125, 128, 202, 230, 420, 704, 1024];
        foreach (Setting setting in Setting.All(device, [.. lengths.Select(n => new[] { n })]))
        {
            Verify(setting, Bases("IF"[^setting.Space.Rank..]));
            Verify(setting, Bases("IC"[^setting.Space.Rank..]));
        }
    }

    [Theory]
    [Trait("Suite", "Kernels")]
    [MemberData(nameof(Widths))]
    public void EveryLayoutAgreesWithTheDirectSum(string name)
    {
        Device device = TestDevices.Get(name);
        (string Bases, long[] Shape)[] layouts = device.IsEmulator() ? [("FF", [3, 4]), ("CC", [11, 2])] :
        [
            ("FF", [18, 70]), ("CC", [35, 18]), ("FFI", [17, 12, 3]), ("CCA", [17, 6, 3]), ("FI", [6, 150]), ("IF", [33, 11]),
            ("FC", [10, 19]), ("CF", [19, 10]), ("FIF", [4, 3, 5]), ("FFF", [8, 16, 6]), ("IFF", [9, 16, 4]), ("II", [2, 3]),
        ];
        foreach ((string bases, long[] shape) in layouts)
        {
            foreach (ElementType type in Enum.GetValues<ElementType>())
                Verify(new Setting(new Space(shape).To(type).To(device)), Bases(bases));
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void LinesBeyondAnyFastMemoryTurnWavesIntoSpikes(string name)
    {
        Device device = TestDevices.Get(name);
        foreach (int n in device.IsEmulator() ? [3136] : (int[])[3136, 10007, 1 << 16])
        {
            // Column c holds the frequency 1000c + 7.
            Space space = new Space(n, 3).To(ElementType.Complex128).To(device);
            IEnumerable<(long J, long K)> places = Enumerable.Range(0, 3 * n).Select(i => ((long)i / 3, (1000L * (i % 3)) + 7));
            NdArray waves = places.Select(p => Complex.FromPolarCoordinates(1, Math.Tau * (p.J * p.K % n) / n)).ToArray(space);
            NdArray spikes = places.Select(p => new Complex(p.J == p.K ? Math.Sqrt(n) : 0, 0)).ToArray(space);
            Check.Close(spikes, new FourierTransform(space, [0]) * waves, Tolerance(waves));
        }
    }

    [Fact]
    public void TheBitsDoNotDependOnTheThreads()
    {
        NdArray x = new Setting(new Space(12, 64, 90)).Array();
        NdArray[] results = [.. new[] { 1, 2, 5 }.Select(threads =>
        {
            using Device device = Device.CreateCpu(threads);
            using var workspace = new Workspace();
            var transform = SpectralTransform.For(x.Space.To(device), Bases("FFF"));
            NdArray here = x.To(device), spectrum = transform.Forward(here, new NdArray(transform.SpectrumSpace), workspace);
            return transform.Filter(here, spectrum, here, workspace);
        })];
        Assert.All(results[1..], result => Check.SameBits(results[0], result));
    }

    [Fact]
    public void NeitherOtherLinesNorThePaddingReachALine()
    {
        var transform = SpectralTransform.For(new Space(20, 64), Bases("IF"));
        using var workspace = new Workspace();
        NdArray x = new Setting(transform.Space).Array(), earlier = x[1..];
        x[0, 5] = double.NaN;
        NdArray spectrum = transform.Forward(x, new NdArray(transform.SpectrumSpace), workspace);
        spectrum[.., 33..] = NdArray.Full(spectrum[.., 33..].Space, double.NaN);
        Check.Close(earlier, transform.Inverse(spectrum, x, workspace)[1..], Tolerance(earlier));
    }

    [Fact]
    public void LaterCallsAllocateNothing()
    {
        var transform = SpectralTransform.For(new Space(130, 256), Bases("FF"));
        NdArray x = new(transform.Space), spectrum = new(transform.SpectrumSpace);
        Check.SecondCallAllocatesNothing(Call);

        void Call(Workspace workspace)
        {
            transform.Inverse(transform.Forward(x, spectrum, workspace), x, workspace);
            transform.Filter(x, spectrum, x, workspace);
        }
    }

    [Fact]
    public void TheCacheKeepsOnlyRecentTransforms()
    {
        using Device device = Device.CreateCpu(1);
        SpectralTransform first = Of(2);
        Assert.Same(first, Of(2));
        for (int n = 3; n < 40; n++)
            Of(n);
        Assert.NotSame(first, Of(2));

        SpectralTransform Of(int n) => SpectralTransform.For(new Space(n).To(device), [Basis.Fourier]);
    }

    [Fact]
    public void AGoodLengthIsEvenWithSmallFactorsAndNoLongerThanOneWithoutSevens()
    {
        Assert.Equal(1, SpectralTransform.GoodLength(1));
        for (int n = 2; n < 3000; n++)
        {
            long good = SpectralTransform.GoodLength(n);
            Assert.True(IsEvenAndDividesAPowerOf(210, good));
            Assert.InRange(good, n, Enumerable.Range(n, n).First(m => IsEvenAndDividesAPowerOf(30, m)));
            Assert.Equal(good, SpectralTransform.GoodLength(good));
        }

        static bool IsEvenAndDividesAPowerOf(int primes, long m) => m % 2 == 0 && BigInteger.ModPow(primes, 12, m).IsZero;
    }

    [Fact]
    public void BadInputIsRefusedByName()
    {
        var transform = SpectralTransform.For(new Space(8), [Basis.Cosine]);
        NdArray x = new(new Space(9));
        using var workspace = new Workspace();
        Check.Refused(() => new FourierTransform(new Space(SpectralTransform.MaxLength + 1)), "Axis 0", "16777216");
        Check.Refused(() => new FourierTransform(Space.Block(x.Space, x.Space)), "block space");
        Check.Refused(() => new CosineTransform(x.Space.WithRoles(AxisRole.Batch)), "no space axis");
        Check.Refused(() => new CosineTransform(x.Space, [1]), "no axis 1");
        Check.Refused(() => transform.Forward(x, x, workspace), "argument", "shapes differ");
        Check.Refused(() => transform.Forward(x.View(transform.Space, 0), x.View(transform.Space, 1), workspace), "apart");
    }

    private static Basis[] Bases(string letters) =>
        [.. letters.Select(letter => Enum.GetValues<Basis>().Single(basis => $"{basis}"[0] == letter))];

    /// <summary>An FFT's error is a few ε·‖x‖ for each factor of two in its length.</summary>
    private static double Tolerance(NdArray x) => 4 * (2 + Math.Log2(x.Length)) * x.Type.Epsilon * x.Norm();

    private static void Verify(Setting s, Basis[] bases)
    {
        var transform = SpectralTransform.For(s.Space, bases);
        using var workspace = new Workspace();
        Space complex = s.Space.To(s.Space.Type.Complex);
        NdArray x = s.Array(), earlier = x.Copy();
        Complex[] full = DirectSum.Transform(x.Values(), s.Space, bases);
        string where = $"{string.Join(", ", bases)} in {s}";

        // What follows k = n/2 in a half spectrum is zero.
        int halved = s.Space.IsComplex ? -1 : Array.LastIndexOf(bases, Basis.Fourier);
        long[] origin = new long[bases.Length], kept = [.. s.Space.Shape.Select((n, axis) => axis == halved ? (n / 2) + 1 : n)];
        NdArray spectrum = transform.Forward(x, NdArray.Full(transform.SpectrumSpace, double.NaN), workspace);
        var expected = new NdArray(spectrum.Space);
        expected.SetSlice(origin, transform.Arrange(full.ToArray(complex)).Slice(origin, kept));
        Check.Close(expected, spectrum, Tolerance(x), where);
        Check.SameBits(earlier, x, where);
        Check.Close(x, transform.Inverse(spectrum, NdArray.Full(s.Space, double.NaN), workspace), 2 * Tolerance(x), where);

        // The spectrum of an array of the space is that of an operator which keeps a real space real.
        Complex[] factors = DirectSum.Transform(s.Array().Values(), s.Space, bases);
        NdArray arranged = transform.Arrange(factors.ToArray(complex));
        foreach (bool conjugate in (bool[])[false, true])
        {
            Complex[] product = [.. full.Zip(factors, (z, h) => z * (conjugate ? Complex.Conjugate(h) : h))];
            Check.Close(
                DirectSum.Transform(product, s.Space, bases, inverse: true).ToArray(s.Space),
                transform.Filter(x, arranged, conjugate ? x : NdArray.Full(s.Space, double.NaN), workspace, conjugate),
                2 * Tolerance(earlier) * factors.Max(Complex.Abs), where);
        }
    }
}
