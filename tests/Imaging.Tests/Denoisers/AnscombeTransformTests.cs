using MathNet.Numerics.Distributions;

namespace Imaging.Tests;

public sealed class AnscombeTransformTests
{
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void ItIsItsFormulaOnEveryDevice(string device)
    {
        foreach (ElementType type in new[] { ElementType.Float32, ElementType.Float64 })
        {
            Space space = new Space(4).To(type).To(TestDevices.Get(device));
            var transform = new AnscombeTransform(gain: 8, readNoise: 4);

            // z/8 + 3/8 + 1/4 is −1, 0, 1 and 25.
            Check.Close([0, 0, 2, 10], transform.Apply(Setting.From([-13, -5, 3, 195], space)), 32 * type.Epsilon);
            double bright = 8 * (25 - 0.125 + (Math.Sqrt(1.5) * (0.025 + 0.000625)) - 0.01375 - 0.25);
            Check.Close([0, 0, 0, bright], transform.UnbiasedInverse(Setting.From([-5, 0, 1.3, 10], space)), 1024 * type.Epsilon);
        }
    }

    /// <summary>
    /// The moments are sums over the noise's distribution. The algebraic inverse would be a quarter of a photon too dark.
    /// </summary>
    [Theory]
    [InlineData(1, 0, 0.02)]
    [InlineData(2.5, 1.25, 0.05)]
    [InlineData(0.1, 0.3, 0.05)]
    public void TheVarianceIsOneAndTheInverseIsUnbiased(double gain, double readNoise, double bias)
    {
        var transform = new AnscombeTransform(gain, readNoise);
        (int Count, double Read)[] outcomes =
            [.. Enumerable.Range(0, 120).SelectMany(_ => Enumerable.Range(-60, 121), (k, r) => (k, r / 10.0))];
        double[] values = transform.Apply(NdArray.Wrap(outcomes.Select(z => (gain * z.Count) + (readNoise * z.Read)).ToArray()))
            .Scalars();
        foreach (double photons in new[] { 0.1, 0.5, 1, 2, 5, 12, 50 })
        {
            double[] chances = [.. outcomes.Select(z => Poisson.PMF(photons, z.Count) * Normal.PDF(0, 1, z.Read) / 10)];
            double mean = values.Zip(chances, (value, p) => p * value).Sum();
            Check.Close([gain * photons], transform.UnbiasedInverse(NdArray.Wrap([mean])), gain * bias, photons);
            if (photons >= 12)
                Check.Close(1, values.Zip(chances, (value, p) => p * Math.Pow(value - mean, 2)).Sum(), 0.04, photons);
        }
    }

    [Fact]
    public void DimAndBrightPartsAreBothDenoisedAndKeepTheirLight()
    {
        NdArray truth = Setting.From([.. Enumerable.Range(0, 96 * 64).Select(i => i < 48 * 64 ? 6.0 : 600)], new Space(96, 64));
        NdArray noisy = Noise.Poisson(truth, gain: 3), clean = new AnscombeTransform(gain: 3).Denoise(noisy, new Bm3d());
        foreach (Range half in new[] { ..48, 48.. })
        {
            Check.Close(truth[half], clean[half], 0.25 * noisy[half].Distance(truth[half]), half);
            Check.Close(noisy[half].Mean(), clean[half].Mean(), 0.03 * noisy[half].Mean(), half);
        }
    }

    [Fact]
    public void BadInputIsRefusedByName()
    {
        NdArray counts = NdArray.Wrap<float>([1, -2]);

        Check.Refused(() => new AnscombeTransform(0), "gain");
        Check.Refused(() => new AnscombeTransform(1, -1), "read noise");
        Check.Refused(() => new AnscombeTransform().Apply(counts), "negative", "-2");
        Check.Refused(() => new AnscombeTransform().Apply(counts.To(ElementType.Complex64)), "real");
        Check.Refused(() => new AnscombeTransform().UnbiasedInverse(counts / 0), "infinite");
        Check.Refused(() => new AnscombeTransform(1e-300).Apply(counts.Abs()), "gain", "float32");
    }
}
