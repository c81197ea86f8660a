namespace Imaging;

/// <summary>The arithmetic of regions and their spaces.</summary>
internal static class RegionShapes
{
    extension(Space space)
    {
        /// <summary>How many of its space axes have more than one sample.</summary>
        public int ExtendedAxes => space.Axes.Count(axis => axis is { Role: AxisRole.Space, Length: > 1 });

        /// <summary>The same roles and spacings with other lengths.</summary>
        public Space WithShape(long[] shape) =>
            new(space.Axes.Select((axis, a) => axis with { Length = shape[a] }), space.Type, space.Device);
    }

    extension(Patch patch)
    {
        public static long LengthOf(long[] shape) => shape.Aggregate(1L, (product, length) => product * length);

        /// <summary>The same box, counted from the corner of another.</summary>
        public Patch From(Patch outer) => patch with { Start = [.. patch.Start.Zip(outer.Start, (own, corner) => own - corner)] };
    }
}
