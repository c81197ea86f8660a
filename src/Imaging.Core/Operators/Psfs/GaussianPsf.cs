using System.Numerics.Tensors;

namespace Imaging;

/// <summary>exp(−Σ xᵢ²/2σᵢ²) at the samples' centres. Averaged over each sample, its variance would be σ² + 1/12.</summary>
internal sealed class GaussianPsf : Psf
{
    private const double Reach = 4;

    private readonly double[] sigmas;

    public GaussianPsf(double[] sigmas)
    {
        if (sigmas.Length is 0 or > Space.MaxRank)
            throw new ArgumentException($"A Gaussian PSF takes 1 to {Space.MaxRank} standard deviations, not {sigmas.Length}.");
        this.sigmas = [.. sigmas.Select(sigma => RequireSize(sigma, "A Gaussian PSF's standard deviation"))];
    }

    public override string ToString() => "gaussian:" + PsfText.Join(sigmas);

    internal override bool HasNumbers => true;

    internal override PsfFamily FamilyOn(Space frame) => new ShapeFamily(frame, sigmas, null, (sizes, _) => Gaussian(sizes));

    internal override NdArray Lay(Space space)
    {
        double[] widths = sigmas is [double only]
            ? [.. Enumerable.Repeat(only, Math.Max(1, space.AxesOf(AxisRole.Space).Length))]
            : sigmas;
        NdArray samples = Blank([.. widths.Select(sigma => (2 * Math.Floor((Reach * sigma) + 0.5)) + 1)]);
        Span<double> values = samples.AsSpan<double>();
        values[0] = 1;
        for (int axis = widths.Length - 1, done = 1; axis >= 0; done *= (int)samples.Shape[axis--])
        {
            // The first slab is the source of all, so it is scaled last.
            int radius = (int)samples.Shape[axis] / 2;
            for (int i = 2 * radius; i >= 0 && radius > 0; i--)
            {
                double x = (i - radius) / widths[axis];
                TensorPrimitives.Multiply(values[..done], Math.Exp(-0.5 * x * x), values.Slice(i * done, done));
            }
        }

        return Place(samples, space);
    }
}
