using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Imaging;

/// <summary>The thin slabs in which a widefield PSF is multiplied by a Gaussian sheet, and which add up to its planes.</summary>
internal sealed class SheetSlabs
{
    /// <summary>The product of two means stands for the mean of a product, which errs by under 1/(16·6²) of the peak.</summary>
    private const double PerDeviation = 6;

    private readonly long reach;

    /// <param name="planes">The kernel's.</param>
    /// <param name="step">The micrometres between them.</param>
    /// <param name="deviation">The sheet's standard deviation.</param>
    /// <param name="lit">No slab lies further from the origin than this.</param>
    public SheetSlabs(long planes, double step, double deviation, double lit)
    {
        // An odd number of slabs in each plane puts the middle one at the focus.
        PerPlane = (long)Math.Min(Math.Ceiling(step * PerDeviation / deviation), int.MaxValue) | 1;
        Spacing = step / PerPlane;
        reach = (long)Math.Min((planes / 2 * PerPlane) + (PerPlane / 2), Math.Ceiling(lit / Spacing));
    }

    public long PerPlane { get; }

    public double Spacing { get; }

    public long Count => (2 * reach) + 1;

    /// <summary>Adds the light of each slab to its plane. Both arrays are float64, and on the host.</summary>
    /// <param name="slabs">The widefield PSF.</param>
    /// <param name="planes">The kernel.</param>
    /// <param name="deviation">The sheet's standard deviation.</param>
    /// <param name="middle">The micrometres from the origin to the middle of the sheet.</param>
    public void AddTo(NdArray slabs, NdArray planes, double deviation, double middle = 0)
    {
        int area = (int)(planes.Shape[^2] * planes.Shape[^1]);
        for (long place = -reach; place <= reach; place++)
        {
            long plane = (planes.Shape[^3] / 2) + (long)Math.Round((double)place / PerPlane);
            if (plane >= planes.Shape[^3])
                break;
            double light = LightBelow(place + 0.5) - LightBelow(place - 0.5);
            Span<double> sum = planes.AsSpan<double>(plane * area, area);
            TensorPrimitives.MultiplyAdd(slabs.AsSpan<double>((place + reach) * area, area), light, sum, sum);
        }

        double LightBelow(double place) => SpecialFunctions.Erf(((place * Spacing) - middle) / (Math.Sqrt(2) * deviation)) / 2;
    }
}
