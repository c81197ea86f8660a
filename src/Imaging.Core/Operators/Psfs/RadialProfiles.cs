using System.Numerics.Tensors;
using Imaging.Cpu;

namespace Imaging;

/// <summary>
/// A function of the distance from the axis, tabulated in several planes. Its mean over a region is a weighted sum of a few
/// radii, with the same weights in every plane, so all planes are integrated at once. If it also changes about the axis, each
/// term of its <see cref="AngularSeries"/> has such a profile.
/// </summary>
internal sealed class RadialProfiles(double step, double reach, int planes, int order = 0)
{
    private readonly double[] values = new double[checked(RadiiFor(step, reach) * AngularSeries.Terms(order) * planes)];
    private readonly double[] weights = new double[RadiiFor(step, reach) * AngularSeries.Terms(order)];
    private readonly double[] functions = new double[AngularSeries.Terms(order)];
    private int lowest = int.MaxValue;
    private int highest;

    public double Step => step;

    public int Order => order;

    public int Terms => functions.Length;

    public int Radii => weights.Length / Terms;

    /// <summary>Each term's value in each plane, at a multiple of the step.</summary>
    public Span<double> this[int radius] => values.AsSpan(radius * Terms * planes, Terms * planes);

    /// <summary>Adds a point to the integral under way. It is interpolated by the cubic through the four nearest radii.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Add(double x, double y, double weight)
    {
        double distance = Math.Sqrt((x * x) + (y * y)), place = distance / step;
        int i = (int)place;
        double t = place - i, outer = weight * t * (t - 1) / 6, inner = weight * (t + 1) * (t - 2) / 2;
        if (order > 0)
            AngularSeries.Functions(distance > 0 ? x / distance : 1, distance > 0 ? y / distance : 0, functions);
        Weigh(i - 1, -outer * (t - 2));
        Weigh(i, inner * (t - 1));
        Weigh(i + 1, -inner * t);
        Weigh(i + 2, outer * (t + 1));
        (lowest, highest) = (Math.Min(lowest, Math.Max(0, i - 1)), Math.Max(highest, i + 2));
    }

    /// <summary>Writes the integral in each plane, and starts a new one.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Finish(Span<double> result)
    {
        result.Clear();
        for (int row = lowest * Terms; row < (highest + 1) * Terms; weights[row++] = 0)
            TensorPrimitives.MultiplyAdd(values.AsSpan(row * planes, planes), weights[row], result, result);

        // The function is an intensity, but the cubic may dip below zero on a dark ring.
        TensorPrimitives.Max(result, 0, result);
        (lowest, highest) = (int.MaxValue, 0);
    }

    /// <summary>
    /// Writes the series of the integral as its region is carried around the axis, and starts a new one. The region is the
    /// points that were added and their mirror images in y = 0, so a cosine's weights serve its sine too.
    /// </summary>
    public void FinishAround(Span<double> result)
    {
        if (order == 0)
        {
            Finish(result);
            return;
        }

        result.Clear();
        for (int radius = lowest; radius <= highest; radius++)
        {
            for (int term = 0; term < Terms; term++)
            {
                double weight = weights[(radius * Terms) + Math.Max(0, (2 * AngularSeries.Turns(term)) - 1)];
                Span<double> sum = result.Slice(term * planes, planes);
                TensorPrimitives.MultiplyAdd(this[radius].Slice(term * planes, planes), weight, sum, sum);
            }
        }

        weights.AsSpan((lowest * Terms)..((highest + 1) * Terms)).Clear();
        (lowest, highest) = (int.MaxValue, 0);
    }

    /// <summary>The product with another function, which is tabulated at the same places.</summary>
    public RadialProfiles Times(RadialProfiles other)
    {
        var product = new RadialProfiles(step, reach, planes, order + other.Order);
        if (product.Order == 0)
        {
            TensorPrimitives.Multiply(values, other.values, product.values);
            return product;
        }

        int angles = product.Terms;
        double[] ours = AngularSeries.Synthesis(angles, Terms), theirs = AngularSeries.Synthesis(angles, other.Terms);
        double[] analysis = AngularSeries.Analysis(angles), left = new double[angles * planes], right = new double[left.Length];
        for (int radius = 0; radius < Radii; radius++)
        {
            DenseProduct.Multiply(ours, this[radius], left, planes);
            DenseProduct.Multiply(theirs, other[radius], right, planes);
            TensorPrimitives.Multiply(left, right, left);
            DenseProduct.Multiply(analysis, left, product[radius], planes);
        }

        return product;
    }

    private static int RadiiFor(double step, double reach) => (int)(reach / step) + 4;

    [MethodImpl(AggressiveInlining)]
    private void Weigh(int radius, double weight)
    {
        if (order == 0)
            weights[Math.Abs(radius)] += weight;
        else
            WeighTerms(radius, weight);
    }

    /// <summary>A negative radius is the positive one half a turn away, where the odd harmonics change their sign.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void WeighTerms(int radius, double weight)
    {
        Span<double> sums = weights.AsSpan(Math.Abs(radius) * Terms, Terms);
        if (radius >= 0)
        {
            TensorPrimitives.MultiplyAdd(functions, weight, sums, sums);
            return;
        }

        for (int term = 0; term < sums.Length; term++)
            sums[term] += (int.IsOddInteger(AngularSeries.Turns(term)) ? -weight : weight) * functions[term];
    }
}
