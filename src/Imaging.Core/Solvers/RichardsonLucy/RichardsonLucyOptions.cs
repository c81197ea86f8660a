namespace Imaging;

/// <summary>The model and the iteration of <see cref="RichardsonLucy"/>.</summary>
public sealed record RichardsonLucyOptions
{
    /// <summary>
    /// What lies beyond the picture's edges. The default, <see cref="Boundary.Valid"/>, assumes nothing: the picture is the valid
    /// part of a larger scene, all of which is solved for.
    /// </summary>
    public Boundary Boundary { get; init; } = Boundary.Valid;

    /// <summary>Whether to extrapolate between steps. Without it, each step is the textbook's.</summary>
    public bool Accelerated { get; init; } = true;

    /// <summary>A level that the data holds besides the blurred picture, and that the result leaves out.</summary>
    public double Background { get; init; }

    /// <summary>A further background for each sample, in the data's space. It is borrowed.</summary>
    public NdArray? BackgroundImage { get; init; }

    /// <summary>
    /// For a sensor's data, the level from which it and the background are counted. A sample that is NaN then has no weight.
    /// </summary>
    internal double? Zero { get; init; }

    /// <summary>
    /// Whether so many samples are NaN that the start and the steps must allow for it. Both would otherwise be too small.
    /// </summary>
    internal bool HasUnscannedPlanes { get; init; }

    /// <summary>The level from which on a sample says only "at least this bright".</summary>
    internal double Ceiling { get; init; } = double.PositiveInfinity;

    internal RichardsonLucyOptions Validated(Space space)
    {
        if (BackgroundImage is not null)
            space.Require(BackgroundImage.RequireFinite("The background").Space, "The background");
        double least = Background + (BackgroundImage?.Min() ?? 0) - (Zero ?? 0);
        return least >= 0 && double.IsFinite(least)
            ? this
            : throw new ArgumentException(
                Invariant($"Richardson–Lucy needs a background that is finite and not negative, unlike {least}."));
    }
}
