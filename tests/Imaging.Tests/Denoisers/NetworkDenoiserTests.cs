using System.Runtime.InteropServices;
using Imaging.Cpu;

namespace Imaging.Tests;

public sealed class NetworkDenoiserTests
{
    /// <summary>PyTorch's results in double precision, which training/export.py writes with the weights.</summary>
    [Theory]
    [MemberData(nameof(TestDevices.EveryWidth), MemberType = typeof(TestDevices))]
    public void ItGivesWhatPyTorchGives(string device)
    {
        Device on = TestDevices.Get(device);
        Assert.SkipWhen(on.IsEmulator(), "The emulator has time only for one layer.");
        double[] rest = [.. MemoryMarshal.Cast<byte, double>(
            File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Denoisers/network-cases.f64")))];
        int cases = 0;
        for (; rest is [double kind, double depth, double height, double width, double channels, double sigma, ..]; cases++)
        {
            Space space = new Space((long)depth, (long)height, (long)width, (long)channels)
                .WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Space, AxisRole.Channel).To(on);
            int length = (int)space.Length;
            foreach (ElementType type in new[] { ElementType.Float32, ElementType.Float64 })
            {
                NdArray noisy = Setting.From(rest[6..][..length], space.To(type));

                // The values are about 1, and each of 26 layers adds a few roundings.
                Check.Close(
                    rest[(6 + length)..][..length],
                    new NetworkDenoiser().For((NoiseKind)kind).Denoise(noisy, sigma),
                    26 * type.Epsilon * Math.Sqrt(length));
            }

            rest = rest[(6 + (2 * length))..];
        }

        Assert.Equal(7, cases);
    }

    [Theory]
    [InlineData(new long[] { 245, 6 }, 500)]
    [InlineData(new long[] { 5, 262 }, 100)]
    [InlineData(new long[] { 107, 108 }, 3000)]
    [InlineData(new long[] { 91, 17, 18 }, 8000)]
    [InlineData(new long[] { 5, 45, 43 }, 3000)]
    public void TilesLeaveNoSeam(long[] shape, long largestTile)
    {
        NdArray noisy = Noise.Gaussian(Ball(shape).To(ElementType.Float64), 0.2);

        NdArray tiled = new NetworkDenoiser { LargestTile = largestTile }.Denoise(noisy, 0.2);

        Check.Close(new NetworkDenoiser().Denoise(noisy, 0.2), tiled, 26 * noisy.Type.Epsilon * Math.Sqrt(noisy.Length));
    }

    [Fact]
    public void ItRemovesMostOfTheNoiseFromASimplePicture()
    {
        NdArray clean = Ball(45, 50), noisy = Noise.Gaussian(clean, 0.1);

        Check.Close(clean, new NetworkDenoiser().Denoise(noisy, 0.1), 0.4 * (noisy - clean).Norm());
    }

    /// <summary>Without the first layer's limit, the estimate would grow with the contrast, to thousands of σ here.</summary>
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-6)]
    [InlineData(1e-300)]
    public void TheChangeShrinksWithSigma(double sigma)
    {
        NdArray picture = Ball(30, 33);

        Check.Close(
            picture, new NetworkDenoiser().Denoise(picture, sigma), Math.Max(sigma, 1e-20) * Math.Sqrt(2.5 * picture.Length));
    }

    [Fact]
    public void ThreadsChangeNoBit()
    {
        using Device one = Device.CreateCpu(1), three = Device.CreateCpu(3);
        NdArray noisy = Noise.Gaussian(Ball(70, 61), 0.1);

        Check.SameBits(new NetworkDenoiser().Denoise(noisy.To(one), 0.1), new NetworkDenoiser().Denoise(noisy.To(three), 0.1));
    }

    [Fact]
    public void ItAllocatesNothingOnceWarmAndItsFeaturesDoNotGrowWithThePicture()
    {
        using var device = new CpuDevice(1, CpuDevice.WidestVectors);
        var denoiser = new NetworkDenoiser { LargestTile = 16 * 64 };
        long[] bytes = [.. new[] { 320, 640 }.Select(width =>
        {
            using var workspace = new Workspace();
            NdArray noisy = Ball(16, width).To(device), result = noisy.Copy();
            denoiser.Denoise(noisy, 0.1, result, workspace);
            Check.SecondCallAllocatesNothing(fresh => denoiser.Denoise(noisy, 0.1, result, fresh), width);
            return workspace.Bytes - (2 * noisy.Space.Bytes);
        })];

        Assert.Equal(bytes[0], bytes[1]);
    }

    private static NdArray Ball(params long[] shape)
    {
        var space = new Space(shape);
        double Distance(int index) =>
            Math.Sqrt(shape.Select((length, a) => Math.Pow((index / space.Stride(a) % length) - (length / 2), 2)).Sum());
        float[] values = [.. Enumerable.Range(0, (int)space.Length).Select(index => Distance(index) < 12 ? 0.8f : 0.2f)];
        return NdArray.Wrap<float>(values, space);
    }
}
