using System.Numerics;
using Imaging.Kernels;

namespace Imaging;

// Reductions, all accumulated in double precision.
public sealed partial class NdArray
{
    /// <summary>The sum of a real array.</summary>
    public double Sum() => Launch.Reduce<ReductionKernels.ScaledSum>([RequireReal("Sum", "ComplexSum")], 1).First;

    /// <summary>The sum of any array.</summary>
    public Complex ComplexSum() => new(Real().Sum(), Imaginary().Sum());

    /// <summary>The mean of a real array.</summary>
    public double Mean() => Sum() / Length;

    /// <summary>The largest element of a real array; NaN if there is one.</summary>
    public double Max() => RequireReal("Max").Extreme(1);

    /// <summary>The smallest element of a real array; NaN if there is one.</summary>
    public double Min() => RequireReal("Min").Extreme(-1);

    /// <summary>The real inner product, Re⟨x, y⟩.</summary>
    public double Dot(NdArray other) => Launch.Reduce<ReductionKernels.Dot>([this, Operand(other)]).First;

    /// <summary>The Euclidean norm.</summary>
    public double Norm() => Math.Sqrt(Dot(this));

    /// <summary>The Euclidean norm of the difference.</summary>
    public double Distance(NdArray other) =>
        Math.Sqrt(Launch.Reduce<ReductionKernels.SquaredDistance>([this, Operand(other)]).First);

    /// <summary>Whether no element is infinite or NaN.</summary>
    public bool IsFinite() => Launch.Reduce<ReductionKernels.ScaledSum>([this], 0).First == 0;

    /// <summary>The sums along an axis, which is dropped.</summary>
    public NdArray Sum(int axis) => Fold(axis, FoldKind.Total);

    /// <summary>The means along an axis, which is dropped.</summary>
    public NdArray Mean(int axis) => Sum(axis) / Shape[Space.ResolveAxes([axis])[0]];

    /// <summary>The largest elements of a real array along an axis, which is dropped.</summary>
    public NdArray Max(int axis) => RequireReal("Max").Fold(axis, FoldKind.Largest);

    /// <summary>The smallest elements of a real array along an axis, which is dropped.</summary>
    public NdArray Min(int axis) => RequireReal("Min").Fold(axis, FoldKind.Least);

    /// <summary>The elements at a rank, from 0, along an axis of a real array without NaN. The axis is dropped.</summary>
    internal NdArray AtRank(int axis, long rank)
    {
        NdArray result = Uninitialized(Without(axis));
        Device.Pick(rank, AxisLines.Along(Space, axis), this, result);
        return result;
    }

    /// <summary>The same among all its elements.</summary>
    internal double AtRank(long rank)
    {
        using NdArray found = Stretch(0, Length).AtRank(0, rank);
        return found[0];
    }

    /// <summary>The number of a real array's elements for which a kernel gives 1, and not 0.</summary>
    internal long Count<K>(double t)
        where K : struct, IPointwiseKernel => (long)Launch.Reduce<ReductionKernels.SumOf<K>>([this], t).First;

    /// <summary>Throws, naming the first element that is infinite or NaN, if there is one.</summary>
    internal NdArray RequireFinite(string what)
    {
        if (IsFinite())
            return this;

        // Halving finds it in about one more pass, on any device.
        long start = 0;
        for (long count = Length; count > 1;)
        {
            long half = count / 2;
            bool clean = Stretch(start, half).IsFinite();
            (start, count) = clean ? (start + half, count - half) : (start, half);
        }

        var index = new long[Space.Rank];
        for (int a = index.Length - 1; a >= 0; a--)
            (start, index[a]) = Math.DivRem(start, Shape[a]);
        string kind = Complex.IsNaN(GetComplex(index)) ? "NaN" : "an infinite value";
        throw new ArgumentException($"{what} holds {kind} at {Text(index)}. Every value must be finite.");
    }

    private double Extreme(double sign)
    {
        Totals totals = Launch.Reduce<ReductionKernels.Extreme>([this], sign);
        return double.IsNaN(totals.First) ? double.NaN : sign * totals.Largest;
    }

    private Space Without(int axis) => new(Space.Rank == 1 ? [new Axis(1)] : Space.Axes.RemoveAt(axis), Type, Device);

    private NdArray Fold(int axis, FoldKind kind)
    {
        axis = Space.ResolveAxes([axis])[0];
        NdArray result = Uninitialized(Without(axis));
        Device.Fold(kind, AxisLines.Along(Space, axis), this, result);
        return result;
    }
}
