using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Brings the operands of a model to one space. Shapes are matched from the last axis, and an operand is repeated along the axes
/// that it lacks or has one sample of. A real one beside a complex one becomes complex.
/// </summary>
internal static class Repetition
{
    /// <summary>The least space that both reach. An axis takes its role and spacing from the longer, or else the first.</summary>
    public static Space Common(Space a, Space b)
    {
        ElementType type = b.IsComplex ? a.Type.Complex : a.Type;
        b.To(b.IsComplex ? type : type.Real).To(a.Device).Require(b, "The second operand");
        if (a.To(type).Fits(b.To(type)))
            return a.To(type);

        int rank = Math.Max(Rearrangement.Unblocked(a).Rank, Rearrangement.Unblocked(b).Rank);
        var axes = new Axis[rank];
        for (int back = 1; back <= rank; back++)
        {
            Axis first = back <= a.Rank ? a.Axes[^back] : b.Axes[^back], second = back <= b.Rank ? b.Axes[^back] : first;
            if (first.Length != second.Length && Math.Min(first.Length, second.Length) > 1)
            {
                throw new ArgumentException(
                    $"The shapes of {a} and {b} differ: counted from the last axis, their lengths must be equal or 1.");
            }
            axes[^back] = first.Length >= second.Length ? first : second;
        }

        return new Space(axes, type, a.Device);
    }

    /// <summary>An operator whose results are brought to a space that they reach.</summary>
    public static Operator Of(Operator f, Space target)
    {
        if (target.IsComplex && !f.Range.IsComplex)
            f = Embedding(f.Range) * f;
        if (f.Range.Fits(target))
            return f;
        int missing = target.Rank - f.Range.Rank;
        bool IsRepeated(int axis) => axis < missing || f.Range.Shape[axis - missing] < target.Shape[axis];
        var sum = new Sum(target, [.. Enumerable.Range(0, target.Rank).Where(IsRepeated)]);
        return (sum.Range.Fits(f.Range) ? sum.H : sum.H * new Reshape(f.Range, sum.Range)) * f;
    }

    /// <summary>A finite array, as a new one of a space that it must reach.</summary>
    public static NdArray Of(NdArray values, Space target, string what) => Common(target, values.Space).Fits(target)
        ? Of(new Identity(values.Space), target).Apply(values.RequireFinite(what))
        : throw new ArgumentException($"{what} is {values.Space}, which cannot be repeated to fill {target}.");

    /// <summary>Real numbers as complex ones. The adjoint takes real parts.</summary>
    public static LinearOperator Embedding(Space real) => new DelegateLinearOperator(
        "real to complex",
        real,
        real.To(real.Type.Complex),
        (x, result, _) => Launch.MapPairs<ComplexKernels.FromParts>([result, x]),
        (y, result, _) => Launch.MapPairs<ComplexKernels.Part>([result, y], 0),
        new() { GramScale = 1 });
}
