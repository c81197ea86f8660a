namespace Imaging.Tests;

public sealed class WaveletTests
{
    // One generic sum of each filter's taps, printed by make_wavelets.py. PyWavelets' symlets have about 12 digits.
    [Theory]
    [InlineData("db", 2, 0.480939502862)]
    [InlineData("db", 3, 0.295235379527)]
    [InlineData("db", 4, 0.139798535856)]
    [InlineData("db", 5, 0.006363590838)]
    [InlineData("db", 6, -0.095860895917)]
    [InlineData("db", 7, -0.130854601972)]
    [InlineData("db", 8, -0.071107951574)]
    [InlineData("db", 9, 0.072916209274)]
    [InlineData("db", 10, 0.251528852514)]
    [InlineData("sym", 2, 0.480939502862)]
    [InlineData("sym", 3, 0.295235379528)]
    [InlineData("sym", 4, -0.008369683861)]
    [InlineData("sym", 5, -0.306986665426)]
    [InlineData("sym", 6, -1.270873700978)]
    [InlineData("sym", 7, -0.823321769812)]
    [InlineData("sym", 8, -0.014430787661)]
    [InlineData("sym", 9, 0.074639339836)]
    [InlineData("sym", 10, -0.109839445839)]
    public void FiltersAreThoseOfPyWaveletsAndOrthonormal(string family, int moments, double expected)
    {
        IReadOnlyList<double> h = (family == "db" ? Wavelet.Daubechies(moments) : Wavelet.Symlet(moments)).LowPass;
        Check.Close(expected, h.Select((tap, t) => tap * Math.Sin(t * t)).Sum(), 2e-11);
        for (int shift = 0; shift < h.Count; shift += 2)
            Check.Close(shift == 0 ? 1 : 0, h.Zip(h.Skip(shift), (a, b) => a * b).Sum(), 1e-14);
    }

    [Fact]
    public void CoefficientsLieAsInPyWavelets()
    {
        var x = NdArray.Wrap<double>([.. Enumerable.Range(0, 32 * 48).Select(i => Math.Sin(i * i))], 32, 48);
        double[] found = (new WaveletTransform(x.Space, Wavelet.Daubechies(3), 2) * x).Scalars();
        Check.Close(28.024670545927, found.Select((value, i) => value * Math.Cos(i * i)).Sum(), 1e-10);
    }

    /// <summary>
    /// The shapes reach past a vector, a piece and a strip, with samples of every size that moves in its own way.
    /// </summary>
    [Theory]
    [MemberData(nameof(TestDevices.EveryWidth), MemberType = typeof(TestDevices))]
    public void TransformsAreTheDirectSums(string device)
    {
        Wavelet wavelet = Wavelet.Symlet(4);
        foreach (Setting s in Setting.All(device, [4301], [37, 70], [9, 6, 11], [45, 3], [3, 2101]))
        {
            Space space = s.Space.Shape is [45, 3] ? s.Space.WithRoles(AxisRole.Space, AxisRole.Channel) : s.Space;
            int levels = space.Length < 10 ? 1 : 3;
            NdArray x = s.Array(space);
            double slack = 32 * s.Epsilon * x.Norm();
            var basis = new WaveletTransform(space, wavelet, levels);
            Check.Close(Direct(x, wavelet.LowPass, levels), basis * x, slack, s);
            Check.Close(x, basis.H * (basis * x), slack, s);

            using var workspace = new Workspace();
            NdArray moved = x.Like();
            basis.Analyze(x, moved, 0b101101, workspace);
            basis.Synthesize(moved, 0b101101, workspace);
            Check.Close(x, moved, slack, s);

            var frame = new UndecimatedWaveletTransform(space, wavelet, levels);
            Check.Close(x, frame.H * (frame * x), slack, s);
        }
    }

    [Fact]
    public void TheUndecimatedFormIsCycleSpinning()
    {
        NdArray x = new Setting(new Space(8, 12).To(ElementType.Complex128)).Array(), mean = new(x.Space);
        var orthogonal = new WaveletSparsity { Wavelet = Wavelet.Daubechies(2), Levels = 2 };
        double value = 0;
        for (int shift = 0; shift < 16; shift++)
        {
            LinearOperator roll = new Pad(x.Space, [shift / 4, shift % 4], [0, 0], Boundary.Periodic);
            roll = new Crop(roll.Range, [0, 0], x.Shape) * roll;
            value += orthogonal.Value(roll * x) / 16;
            mean += roll.H * orthogonal.Prox(roll * x, 0.3) / 16;
        }

        var frame = new UndecimatedWaveletTransform(x.Space, Wavelet.Daubechies(2), 2);
        Check.Close(
            value, new WaveletSparsity { Wavelet = Wavelet.Daubechies(2), Levels = 2, Undecimated = true }.Value(x), 1e-12);
        Check.Close(mean, frame.H * new L1Norm { Weights = frame.SparsityWeights() }.Prox(frame * x, 0.3), 1e-13);
    }

    [Fact]
    public void AConstantCostsNothingAndTheDetailsAllCount()
    {
        var flat = NdArray.Full(new Space(64, 96).To(ElementType.Float64), 5);
        Check.AtMost(new WaveletSparsity().Value(flat) + new WaveletSparsity { Undecimated = true }.Value(flat), 1e-9);
        Assert.Equal((130 * 7) - (17 * 1), new WaveletTransform(new Space(130, 7)).SparsityWeights().Sum());
    }

    [Fact]
    public void ApplyingAllocatesNothing()
    {
        NdArray x = new(new Space(33, 40).To(Device.CreateCpu(1)));
        LinearOperator[] transforms = [new WaveletTransform(x.Space, levels: 2), new UndecimatedWaveletTransform(x.Space)];
        foreach (LinearOperator w in transforms)
        {
            NdArray y = new(w.Range);
            Check.SecondCallAllocatesNothing(workspace => w.Adjoint(w.Apply(x, y, workspace), x, workspace), w);
        }
    }

    [Fact]
    public void BadChoicesAreRefused()
    {
        Check.Refused(() => new WaveletTransform(new Space(8, 5), levels: 4), "4 levels", "room for 3");
        Check.Refused(() => new UndecimatedWaveletTransform(new Space(8), levels: 0), "0 levels");
        Check.Refused(() => new WaveletTransform(new Space(8).WithRoles(AxisRole.Batch)), "space axes");
        Check.Refused(() => Wavelet.Symlet(11), "1 to 10");
    }

    private static double[] Direct(NdArray x, IReadOnlyList<double> h, int levels)
    {
        double[] values = x.Scalars();
        int[] box = [.. x.Shape.Select(length => (int)length)], axes = x.Space.AxesOf(AxisRole.Space);
        for (int level = 0; level < levels; level++)
        {
            foreach (int axis in axes)
            {
                double[] from = [.. values];
                int stride = (int)x.Space.Stride(axis) * x.Type.Parts, pairs = box[axis] / 2, lows = box[axis] - pairs;
                for (int i = 0; i < values.Length; i++)
                {
                    if (axes.Any(a => Place(i, a) >= box[a]))
                        continue;
                    int k = Place(i, axis), line = i - (k * stride);
                    double Tap(int t) => k < pairs ? h[t] : Math.Pow(-1, t) * h[h.Count - 1 - t];
                    int Source(int t) => ((2 * (k % lows)) + t + 1 - (h.Count / 2) + (2 * pairs * h.Count)) % (2 * pairs);
                    values[i] = k >= pairs && k < lows
                        ? from[line + (2 * pairs * stride)]
                        : Enumerable.Range(0, h.Count).Sum(t => Tap(t) * from[line + (Source(t) * stride)]);
                }
            }

            box = [.. box.Select(length => (length + 1) / 2)];
        }

        return values;

        int Place(int scalar, int axis) => (int)(scalar / x.Type.Parts / x.Space.Stride(axis) % x.Shape[axis]);
    }
}
