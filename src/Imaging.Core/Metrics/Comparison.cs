namespace Imaging;

/// <summary>How close a picture is to the truth, by each of the <see cref="Metrics"/>.</summary>
public sealed class Comparison
{
    internal Comparison(double psnr, double? ssim, double nrmse) => (Psnr, Ssim, Nrmse) = (psnr, ssim, nrmse);

    /// <summary>As <see cref="Metrics.Psnr"/> gives it.</summary>
    public double Psnr { get; }

    /// <summary>As <see cref="Metrics.Ssim"/> gives it, or null if a space axis is shorter than its window.</summary>
    public double? Ssim { get; }

    /// <summary>As <see cref="Metrics.Nrmse"/> gives it.</summary>
    public double Nrmse { get; }
}
