namespace Imaging;

/// <summary>The settings for one channel or picture, as given or as found.</summary>
/// <param name="Lambda">Null where the method has no weight.</param>
/// <param name="Sigma">Null where it was neither given nor needed.</param>
internal sealed record Choice(double? Lambda, double? Sigma)
{
    public double? Background { get; init; }

    /// <summary>For Poisson noise, what one photon adds to a value. It is the variance by which the data term is too large.</summary>
    public double? Variance { get; init; }

    /// <summary>The level that the noise would have in the result's units, if that is not σ.</summary>
    public double? NoiseInResult { get; init; }

    /// <summary>The search that found λ, if there was one.</summary>
    public WeightChoice? Search { get; init; }

    /// <summary>Whether λ is only a makeshift, which other inputs must not inherit.</summary>
    public bool FoundNoNoise { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
