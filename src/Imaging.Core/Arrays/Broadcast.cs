using Imaging.Kernels;

namespace Imaging;

/// <summary>NumPy's rules for arrays of different shapes: the last axes are paired, and a length of 1 is repeated.</summary>
internal static class Broadcast
{
    /// <summary>Combines two arrays, element by element, in a new one of their common space.</summary>
    /// <param name="a">The left operand.</param>
    /// <param name="b">The right operand.</param>
    /// <param name="combine">Writes into its first array, which may be either of the other two.</param>
    public static NdArray Combine(NdArray a, NdArray b, Action<NdArray, NdArray, NdArray> combine)
    {
        NdArray result = NdArray.Uninitialized(Common(a.Space, b.Space));
        bool leftFits = result.Space.Fits(a.Space), rightFits = result.Space.Fits(b.Space);
        using NdArray? spare = leftFits || rightFits ? null : result.Like();
        combine(result, leftFits ? a : Repeat(a, result), rightFits ? b : Repeat(b, spare ?? result));
        return result;
    }

    /// <summary>
    /// The space of a result. An operand that has the result's shape gives it its roles and spacings, the left one first.
    /// Otherwise each axis comes from the operand that is longer along it.
    /// </summary>
    public static Space Common(Space a, Space b)
    {
        if (a.Fits(b))
            return a;
        b.To(a.Type).To(a.Device).Require(b, "An operand");
        if (!a.Blocks.IsEmpty || !b.Blocks.IsEmpty)
            a.Require(b, "An operand");
        if (Reaches(b, a))
            return a;
        if (Reaches(a, b))
            return b;

        var axes = new Axis[Math.Max(a.Rank, b.Rank)];
        for (int back = 1; back <= axes.Length; back++)
        {
            Axis left = back <= a.Rank ? a.Axes[^back] : b.Axes[^back], right = back <= b.Rank ? b.Axes[^back] : left;
            if (left.Length != right.Length && left.Length != 1 && right.Length != 1)
            {
                throw new ArgumentException(
                    $"{a} and {b} cannot be combined. Axes are paired from the last, and the lengths {left.Length} and "
                    + $"{right.Length} differ while neither is 1. Slice or Reshape one of them.");
            }

            axes[^back] = right.Length > left.Length ? right : left;
        }

        return new Space(axes, a.Type, a.Device);
    }

    /// <summary>A new array of a space, which repeats one of the same type and device.</summary>
    public static NdArray To(Space space, NdArray values, string what)
    {
        values.Space.To(space.Type).To(space.Device).Require(values.Space, what);
        bool suits = values.Space.Blocks.IsEmpty ? Reaches(values.Space, space) : space.Fits(values.Space);
        return suits
            ? Repeat(values, NdArray.Uninitialized(space))
            : throw new ArgumentException(
                $"{what} is {values.Space}, which cannot be repeated to fill {space}. "
                + "Axes are paired from the last, and each of its lengths must be the same or 1.");
    }

    private static bool Reaches(Space from, Space to) => from.Rank <= to.Rank
        && from.Shape.Zip(to.Shape.Skip(to.Rank - from.Rank)).All(axis => axis.First == 1 || axis.First == axis.Second);

    private static NdArray Repeat(NdArray values, NdArray result)
    {
        long[] shape = [.. Enumerable.Repeat(1L, result.Space.Rank - values.Space.Rank), .. values.Shape];
        return BoxMap.Repeating(shape, result.Space).Run(values, result);
    }
}
