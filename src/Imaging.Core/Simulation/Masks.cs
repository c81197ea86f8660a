using Imaging.Kernels;

namespace Imaging;

/// <summary>Arrays of zeros and ones that mark a picture's samples.</summary>
internal static class Masks
{
    /// <summary>1 where an array is not NaN.</summary>
    public static NdArray Numbers(NdArray x) => x.Map<RealKernels.Equal>(x);

    /// <summary>The greatest value that is not NaN.</summary>
    public static double Greatest(NdArray x) => Launch.Reduce<Clipping.Extreme>([x], 1, 0).Largest;

    /// <summary>The least value that is not NaN.</summary>
    public static double Least(NdArray x) => -Launch.Reduce<Clipping.Extreme>([x], -1, 0).Largest;

    /// <summary>The standard deviation of the values that are not NaN; zero if there are none.</summary>
    public static double Contrast(NdArray x)
    {
        Totals plain = Launch.Reduce<Moments>([x], 0);
        return plain.First == 0 ? 0 : Math.Sqrt(Launch.Reduce<Moments>([x], plain.Second / plain.First).Third / plain.First);
    }

    public static NdArray Below(NdArray x, double level) => x.Map<RealKernels.Below>(level);

    /// <summary>An array that varies along one axis, as a function of the index there.</summary>
    public static NdArray Along(Space space, int axis, Func<int, double> valueAt)
    {
        double[] values = [.. Enumerable.Range(0, (int)space.Shape[axis]).Select(valueAt)];
        return Spread(NdArray.Wrap(values, [.. space.Shape.Select((length, a) => a == axis ? length : 1)]), space, "A profile");
    }

    /// <summary>1 where a user's mask is not zero, in a picture's space. For a grey picture, any colour marks a pixel.</summary>
    public static NdArray Marked(NdArray mask, Space space)
    {
        NdArray marks = mask.RequireReal("A mask").RequireFinite("The mask").Map<RealKernels.NotZero>();
        if (!mask.Shape.SequenceEqual(space.Shape) && space.AxesOf(AxisRole.Channel) is [])
            marks = mask.Space.AxesOf(AxisRole.Channel).Reverse().Aggregate(marks, (any, axis) => any.Max(axis));
        return Spread(marks, space, "The mask");
    }

    /// <summary>A copy with one value wherever the mask is zero, whatever was there.</summary>
    public static NdArray Keep(NdArray x, NdArray mask, double elsewhere)
    {
        NdArray kept = x.Like();
        Launch.Map<RealKernels.Keep>([kept, x, mask], elsewhere);
        return kept;
    }

    /// <summary>Repeats a finite array over a space. With fewer axes, each lies on the last free one of its role.</summary>
    public static NdArray Spread(NdArray array, Space space, string what)
    {
        long[]? shape = array.Space.Rank == space.Rank ? [.. array.Shape] : ByRole(array.Space, space);
        if (shape is null || shape.Zip(space.Shape).Any(axis => axis.First != 1 && axis.First != axis.Second))
        {
            throw new ArgumentException(
                $"{what} is {string.Join('×', array.Shape)}, but the picture is {string.Join('×', space.Shape)}.");
        }

        NdArray placed = array.RequireFinite(what).On(space.Type, space.Device);
        return BoxMap.Repeating([.. shape], space).Run(placed, NdArray.Uninitialized(space));
    }

    private static long[]? ByRole(Space given, Space space)
    {
        long[] shape = [.. space.Axes.Select(_ => 1L)];
        int place = space.Rank;
        foreach (Axis axis in given.Axes.Reverse().Where(axis => axis.Length > 1))
        {
            do
                place--;
            while (place >= 0 && (space.Axes[place].Role != axis.Role || space.Shape[place] == 1));
            if (place < 0)
                return null;
            shape[place] = axis.Length;
        }

        return shape;
    }

    /// <summary>
    /// The number of values that are not NaN, and the sums of their distances from p₀ and of the squares of those.
    /// </summary>
    private readonly struct Moments : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), distance = V.IfEqual(x, x, x - at.Parameter(0), default);
            at.Add(0, V.IfEqual(x, x, V.Of(1), default));
            at.Add(1, distance);
            at.Add(2, distance * distance);
        }
    }
}
