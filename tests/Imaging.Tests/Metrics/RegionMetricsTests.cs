namespace Imaging.Tests;

public class RegionMetricsTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(new long[] { 403, 301 })]
    [InlineData(new long[] { 9, 20001 })]
    [InlineData(new long[] { 45, 50, 61 })]
    [InlineData(new long[] { 3, 200, 200 })]
    public void RegionsGiveTheMetricsOfTheWhole(long[] shape)
    {
        NdArray truth = Noise.Gaussian(new NdArray(new Space(shape).To(ElementType.Float64)), 10, seed: 1);
        NdArray picture = Noise.Gaussian(truth, 3, seed: 2).To(ElementType.Float32), wide = picture.To(truth.Type);
        long memory = (Metrics.HasSsim(truth.Space) ? StructuralSimilarity.Bytes(truth.Space) : 0) + (truth.Space.Bytes / 3);

        Comparison found = Metrics.Compare(ArraySource.From(truth), ArraySource.From(picture), 50, memory, Token);
        Assert.Equal(Metrics.Psnr(truth, wide, 50), found.Psnr, 1e-11);
        Assert.Equal(Metrics.Nrmse(truth, wide), found.Nrmse, 1e-13);
        Assert.Equal(Metrics.HasSsim(truth.Space) ? Metrics.Ssim(truth, wide, 50) : -1, found.Ssim ?? -1, 1e-13);
        Assert.Equal((truth.Min(), truth.Max()), Metrics.RangeOf(ArraySource.From(truth), truth.Space.Bytes / 3, Token));
    }
}
