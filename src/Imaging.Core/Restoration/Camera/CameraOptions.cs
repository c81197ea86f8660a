namespace Imaging;

/// <summary>How a <see cref="CameraPlan"/> restores each frame.</summary>
public sealed record CameraOptions
{
    /// <summary>
    /// The prior: <see cref="RestoreMethod.Wiener"/>, the default, or <see cref="RestoreMethod.TotalVariation"/>.
    /// </summary>
    public RestoreMethod Method { get; init; } = RestoreMethod.Wiener;

    /// <summary>The weight λ of the prior. It is the same for all frames, so that they do not flicker.</summary>
    public required double Lambda { get; init; }

    /// <summary>The steps of total variation for each frame: at least 2, and by default 10.</summary>
    public int? Iterations { get; init; }

    /// <summary>Whether total variation goes on from the last frame's result, which suits a scene that changes slowly.</summary>
    public bool WarmStart { get; init; }

    /// <summary>The largest value of integer output, such as 4095 for 12 bits. By default it is the type's own.</summary>
    public int? MaxValue { get; init; }

    internal CameraOptions Validated()
    {
        if (Method is not (RestoreMethod.Wiener or RestoreMethod.TotalVariation))
            throw new ArgumentException($"A camera plan's method is Wiener or TotalVariation, not {Method}.");
        if (!(Lambda > 0 && double.IsFinite(Lambda)))
            throw new ArgumentException(Invariant($"Lambda must be positive and finite, not {Lambda}."));

        bool asksForSteps = Iterations is not null || WarmStart;
        if (Method == RestoreMethod.Wiener && asksForSteps)
        {
            throw new ArgumentException(
                "Wiener takes one pass, so it has no Iterations and no WarmStart. TotalVariation has them.");
        }

        if (Iterations < 2)
        {
            throw new ArgumentException(
                $"Iterations must be at least 2, not {Iterations}: a new frame first shows in the second step.");
        }

        if (MaxValue < 1)
            throw new ArgumentException($"MaxValue must be at least 1, not {MaxValue}.");
        return this;
    }
}
