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

    [Theory]
    [InlineData(new long[] { 64, 64 }, 1e-3)]
    [InlineData(new long[] { 64, 64 }, 1e-4)]
    [InlineData(new long[] { 20, 40, 40 }, 1e-4)]
    public void AContrastOfThousandsOfSigmaIsStillDenoised(long[] shape, double sigma)
    {
        NdArray clean = Ball(shape), noisy = Noise.Gaussian(clean, sigma);

        Check.Close(clean, new NetworkDenoiser().Denoise(noisy, sigma), 0.9 * (noisy - clean).Norm());
    }

    /// <summary>A bright patch lies just beyond the reach from the first columns.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void WhatLiesBeyondItsReachHardlyCounts(int channels)
    {
        var denoiser = new NetworkDenoiser();
        NdArray noisy = Noise.Gaussian(new NdArray(new Space(40, 160, channels).WithRoles(0, 0, AxisRole.Channel)), 1);
        NdArray changed = noisy.Copy();
        long edge = 16 + denoiser.Reach;
        changed.SetSlice([0, edge, 0], Noise.Gaussian(NdArray.Full(noisy.Space.WithShape([40, 160 - edge, channels]), 20), 5));

        NdArray difference = denoiser.Denoise(changed, 1) - denoiser.Denoise(noisy, 1);

        Check.AtMost(difference.Slice([0, 0, 0], [40, 16, channels]).Abs().Max(), 0.01);
    }

    [Fact]
    public void EachNetworkStatesItsRankAndExactlyHowFarItSees()
    {
        Assert.Equal([(2, 1), (2, 3), (3, 1)], Network.Shipped.Select(network => (network.Rank, network.Channels)));
        NdArray noisy = Noise.Gaussian(new NdArray(new Space(100, 16, 16).To(ElementType.Float64)), 1);
        NdArray before = new NetworkDenoiser().Denoise(noisy, 1);

        // The furthest plane that changes depends on where in a coarse sample the changed one lies.
        long furthest = Enumerable.Range(0, (int)Network.Volume.Period.Z).Max(plane =>
        {
            NdArray changed = noisy.Copy();
            changed.SetSlice([plane, 0, 0], Noise.Gaussian(new NdArray(noisy.Space.WithShape([1, 16, 16])), 30, seed: 5));
            double[] change = (new NetworkDenoiser().Denoise(changed, 1) - before).Abs().Sum(2).Sum(1).Scalars();
            return Array.FindLastIndex(change, sum => sum > 0) - plane;
        });

        Assert.InRange(furthest, Network.Volume.Reach.Z - Network.Volume.Period.Z, Network.Volume.Reach.Z);
        Check.AtMost(Network.Volume.Reach.X, new NetworkDenoiser().Reach);
    }

    [Fact]
    public void AFileThatIsCutOrOfAnotherKindIsRefused()
    {
        Half[] words = [.. MemoryMarshal.Cast<byte, Half>(Network.Grey.Bytes)];

        Assert.Contains("ends before", Assert.Throws<InvalidDataException>(() => new Network(words[..^1])).Message);
        Assert.Contains("longer", Assert.Throws<InvalidDataException>(() => new Network([.. words, Half.One])).Message);
        Assert.Contains("not a network", Assert.Throws<InvalidDataException>(() => new Network(words[1..])).Message);
    }

    [Fact]
    public void TheShippedFilesTakeUnderEightMegabytes() =>
        Check.AtMost(Network.Shipped.Append(Network.Released).Sum(network => network.Bytes.Length), 8_000_000);

    /// <summary>The thin axis is the depth, and the colours are the channels, wherever they lie.</summary>
    [Fact]
    public void TheOrderOfTheAxesDoesNotMatter()
    {
        NdArray volume = Noise.Gaussian(Ball(6, 20, 24), 0.2);
        NdArray picture = Noise.Gaussian(Ball(20, 24, 3), 0.2).Reshape(new Space(20, 24, 3).WithRoles(0, 0, AxisRole.Channel));
        var denoiser = new NetworkDenoiser();

        Check.SameBits(denoiser.Denoise(volume, 0.2).Transpose(1, 2, 0), denoiser.Denoise(volume.Transpose(1, 2, 0), 0.2));
        Check.SameBits(denoiser.Denoise(picture, 0.2).Transpose(2, 0, 1), denoiser.Denoise(picture.Transpose(2, 0, 1), 0.2));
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
