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
        for (; rest is [double height, double width, double sigma, ..]; cases++)
        {
            int length = (int)(height * width);
            foreach (ElementType type in new[] { ElementType.Float32, ElementType.Float64 })
            {
                NdArray noisy = Setting.From(rest[3..][..length], new Space((long)height, (long)width).To(type).To(on));

                // The values are about 1, and each of 16 layers adds a few roundings.
                Check.Close(
                    rest[(3 + length)..][..length],
                    new NetworkDenoiser().Denoise(noisy, sigma),
                    16 * type.Epsilon * Math.Sqrt(length));
            }

            rest = rest[(3 + (2 * length))..];
        }

        Assert.Equal(4, cases);
    }

    [Theory]
    [InlineData(145, 6)]
    [InlineData(5, 162)]
    [InlineData(107, 108)]
    public void TilesLeaveNoSeam(int height, int width)
    {
        NdArray noisy = Noise.Gaussian(Disc(height, width).To(ElementType.Float64), 0.2);

        NdArray tiled = new NetworkDenoiser { LongestTile = 104 }.Denoise(noisy, 0.2);

        Check.Close(new NetworkDenoiser().Denoise(noisy, 0.2), tiled, 16 * noisy.Type.Epsilon * Math.Sqrt(noisy.Length));
    }

    [Fact]
    public void TheCoresOfTilesCoverAnAxisOnceAndKeepTheirMargins()
    {
        for (long length = 1; length < 300; length++)
        {
            var axis = new TileAxis(length, 40, 12, 4);
            long covered = 0;
            for (long index = 0; index < axis.Count; index++)
            {
                (long start, long size, long offset, long core) = axis[index];
                Assert.Equal((covered, 0), (start + offset, start % 4));
                Assert.InRange(core, 1, size);
                Assert.InRange(size, 1, Math.Min(40, axis.Longest));
                Assert.True(
                    (start == 0 || offset >= 12) && (start + size == length || size - offset - core >= 12)
                        && start + size <= length);
                covered += core;
            }

            Assert.Equal(length, covered);
        }
    }

    [Fact]
    public void ItRemovesMostOfTheNoiseFromASimplePicture()
    {
        NdArray clean = Disc(45, 50), noisy = Noise.Gaussian(clean, 0.1);

        Check.Close(clean, new NetworkDenoiser().Denoise(noisy, 0.1), 0.4 * (noisy - clean).Norm());
    }

    /// <summary>The bare network's estimate grows with the contrast, and would be thousands of σ here.</summary>
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-6)]
    [InlineData(1e-300)]
    public void TheChangeShrinksWithSigma(double sigma)
    {
        NdArray picture = Disc(30, 33);

        Check.Close(
            picture, new NetworkDenoiser().Denoise(picture, sigma), Math.Max(sigma, 1e-20) * Math.Sqrt(2.5 * picture.Length));
    }

    [Fact]
    public void ThreadsChangeNoBit()
    {
        using Device one = Device.CreateCpu(1), three = Device.CreateCpu(3);
        NdArray noisy = Noise.Gaussian(Disc(70, 61), 0.1);

        Check.SameBits(new NetworkDenoiser().Denoise(noisy.To(one), 0.1), new NetworkDenoiser().Denoise(noisy.To(three), 0.1));
    }

    [Fact]
    public void ItAllocatesNothingOnceWarmAndItsFeaturesDoNotGrowWithThePicture()
    {
        using var device = new CpuDevice(1, CpuDevice.WidestVectors);
        var denoiser = new NetworkDenoiser { LongestTile = 128 };
        long[] bytes = [.. new[] { 128, 328 }.Select(width =>
        {
            using var workspace = new Workspace();
            NdArray noisy = Disc(16, width).To(device), result = noisy.Copy();
            denoiser.Denoise(noisy, 0.1, result, workspace);
            Check.SecondCallAllocatesNothing(fresh => denoiser.Denoise(noisy, 0.1, result, fresh), width);
            return workspace.Bytes - (4 * noisy.Space.Bytes);
        })];

        Assert.Equal(bytes[0], bytes[1]);
    }

    private static NdArray Disc(int height, int width) => NdArray.Wrap<float>(
        [.. Enumerable.Range(0, height * width)
            .Select(i => double.Hypot((i / width) - (height / 2), (i % width) - (width / 2)) < 12 ? 0.8f : 0.2f)],
        height,
        width);
}
