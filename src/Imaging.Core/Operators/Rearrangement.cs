using Imaging.Kernels;

namespace Imaging;

/// <summary>An operator S each of whose results is one element of its argument, or zero: what pads and crops share.</summary>
internal sealed class Rearrangement
{
    private readonly AxisMap[] maps;

    public Rearrangement(Space domain, AxisMap[] maps)
    {
        this.maps = maps;
        Range = new Space(
            domain.Axes.Zip(maps, (axis, map) => axis with { Length = map.Targets, Spacing = SpacingOf(domain, axis, map) }),
            domain.Type,
            domain.Device);
        Forward = BoxMap.Of(maps, domain.Type);
        Backward = BoxMap.Of([.. maps.Select(map => map.Adjoint())], domain.Type);
    }

    public Space Range { get; }

    public BoxMap Forward { get; }

    public BoxMap Backward { get; }

    /// <summary>Refuses a block space, and a list without one entry for each axis.</summary>
    public static IReadOnlyList<long> ForEachAxis(Space space, IReadOnlyList<long> values, string what) =>
        Unblocked(space).Rank == values.Count
            ? values
            : throw new ArgumentException($"{space} has {space.Rank} axes, but {values.Count} {what} were given.");

    /// <summary>One value on each space axis, and another on the rest.</summary>
    public static long[] OnSpaceAxes(Space space, long value, long otherwise) =>
        [.. space.Axes.Select(axis => axis.Role == AxisRole.Space ? value : otherwise)];

    public static Space Unblocked(Space space) => space.Blocks.IsEmpty
        ? space
        : throw new ArgumentException(
            $"{space} is a block space, which has no axes of its own. Work on its blocks, with BlockDiagonal.");

    /// <summary>SᴴS is diagonal, and counts the copies of each element. SSᴴ = I if no result is zero or a second copy.</summary>
    public OperatorStructure Describe(Space domain)
    {
        (long Least, long Most)[] copies = [.. maps.Select(Copies)];
        double most = copies.Aggregate(1.0, (product, axis) => product * axis.Most);
        return new()
        {
            NormBound = Math.Sqrt(most),
            Selects = most == 1,
            GramScale = copies.All(axis => axis.Least == axis.Most) ? most : null,
            CoGramScale = maps.All(map => map.Targets <= map.Sources) ? 1 : null,
            GramDiagonal = new(
                [.. copies.Select(axis => axis.Least == axis.Most ? Basis.Any : Basis.Identity)],
                () => Backward.Run(NdArray.Full(Range, 1), NdArray.Uninitialized(domain)).To(domain.Type.Complex)),
        };
    }

    // Spacings that are all 1 are unknown, and multiples of them must not pass for micrometres.
    private static double SpacingOf(Space domain, Axis axis, AxisMap map) =>
        axis.Spacing * (axis.Role == AxisRole.Space && domain.IsSpaced ? Math.Abs(map.Step) : 1);

    private static (long Least, long Most) Copies(AxisMap map)
    {
        if (map.Rule != AxisRule.Wrap)
            return (map.Targets < map.Sources ? 0 : 1, 1);

        // The count changes only where the first and the last lap are cut.
        long n = map.Sources, start = map.Start % n, end = (map.Start + map.Targets) % n;
        long[] counts = [.. ((long[])[0, start, end, (n - start) % n, (n - end) % n]).Select(map.Adjoint().Terms)];
        return (counts.Min(), counts.Max());
    }
}
