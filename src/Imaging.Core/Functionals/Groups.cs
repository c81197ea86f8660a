using Imaging.Kernels;

namespace Imaging;

/// <summary>The axes that a functional's groups span, and the values that go with each group.</summary>
internal static class Groups
{
    /// <summary>One bit for each of some axes.</summary>
    public static int Mask(Space space, int[] axes) => axes.Length > 0 && !space.Blocks.IsEmpty
        ? throw new ArgumentException(
            $"{space} is a block space, with no axes to group. Treat its blocks apart, with Functional.Separable.")
        : space.ResolveAxes(axes).Sum(axis => 1 << axis);

    /// <summary>The same for a functional that must have groups: by default, the component and colour-channel axes.</summary>
    public static int Mask(Space space, int[] axes, string name)
    {
        int mask = Mask(space, axes.Length > 0 ? axes : [.. space.AxesOf(AxisRole.Component), .. space.AxesOf(AxisRole.Channel)]);
        return mask > 0
            ? mask
            : throw new ArgumentException(
                $"{space} has no component or channel axis for {name} to group. Name the axes: new {name}(0).");
    }

    public static NdArray RequireWeights(NdArray weights) => RequireNotNegative(weights, "weight");

    public static NdArray RequireNotNegative(NdArray values, string noun) =>
        values.RequireReal($"Giving {noun}s").RequireFinite($"The array of {noun}s").Min() is < 0 and double least
            ? throw new ArgumentException(Invariant($"No {noun} may be negative, but one is {least:G6}."))
            : values;

    public static NdArray? CopyWeights(NdArray? weights) => weights is null ? null : RequireWeights(weights).Copy();

    /// <summary>A new array of a space, which holds a group's real weight at each of the group's real numbers.</summary>
    public static NdArray Spread(NdArray weights, Space space, int axisMask, string noun = "weight")
    {
        Space real = space.To(space.Type.Real);
        weights.Space.To(real.Type).To(real.Device).Require(weights.Space, $"The array of {noun}s");
        long[] groups = [.. space.Shape.Select((length, axis) => (axisMask >> axis & 1) == 0 ? length : 1)];
        long[] shape = [.. weights.Shape];
        if (shape.Length == space.Rank - int.PopCount(axisMask))
        {
            int next = 0;
            shape = [.. groups.Select((_, axis) => (axisMask >> axis & 1) == 0 ? weights.Shape[next++] : 1)];
        }

        if (shape.Length != groups.Length || shape.Zip(groups).Any(axis => axis.First != 1 && axis.First != axis.Second))
        {
            throw new ArgumentException(
                $"The {noun}s are {weights.Space}, but those for {space} must have the shape {string.Join("×", groups)}, "
                + "or length 1 on some axes.");
        }

        NdArray spread = BoxMap.Repeating(shape, real).Run(weights, NdArray.Uninitialized(real));
        using NdArray? part = space.IsComplex ? spread : null;
        return part is null ? spread : NdArray.FromParts(part, part);
    }
}
