using Imaging.Kernels;

namespace Imaging;

// What measuring an array needs, so that it need not leave its device. Each works on real numbers.
public abstract partial class Device
{
    /// <summary>Copies between two of this device's arrays, one of each precision.</summary>
    internal abstract void Convert(NdArray source, NdArray target);

    /// <summary>Folds each line to one number, in the widest precision, and rounds that to the source's.</summary>
    internal abstract void Fold(FoldKind kind, AxisLines lines, NdArray source, NdArray target);

    /// <summary>
    /// Finds the number that each line would have at a rank, from 0, if it were sorted upwards. No line may hold a NaN.
    /// </summary>
    internal abstract void Pick(long rank, AxisLines lines, NdArray source, NdArray target);

    /// <summary>Projects each line on the simplex with some total, into another array of the same space.</summary>
    internal abstract void ProjectOnSimplex(AxisLines lines, double total, NdArray source, NdArray target);

    /// <summary>Fills a target of the widest precision.</summary>
    internal abstract void SumWindows(WindowSums windows, NdArray source, NdArray target);
}
