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

    /// <summary>For plug-and-play on tiles, the range of values that they all go by.</summary>
    public double? Range { get; init; }

    /// <summary>The search that found λ, if there was one.</summary>
    public WeightChoice? Search { get; init; }

    /// <summary>Whether λ is only a makeshift, which other inputs must not inherit.</summary>
    public bool FoundNoNoise { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public static Choice Read(BinaryReader file) => new(file.ReadOptional(), file.ReadOptional())
    {
        Background = file.ReadOptional(),
        Variance = file.ReadOptional(),
        NoiseInResult = file.ReadOptional(),
        Range = file.ReadOptional(),
        FoundNoNoise = file.ReadBoolean(),
        Warnings = file.ReadList(file.ReadString),
        Search = file.ReadOptional() is not { } weight ? null
            : new(weight, Enum.Parse<WeightRule>(file.ReadString())) { Trials = file.ReadList(() => (file.ReadDouble(), file.ReadDouble())) },
    };

    public void Write(BinaryWriter file)
    {
        foreach (double? number in (double?[])[Lambda, Sigma, Background, Variance, NoiseInResult, Range])
            file.WriteOptional(number);
        file.Write(FoundNoNoise);
        file.WriteList(Warnings, file.Write);
        file.WriteOptional(Search?.Weight);
        if (Search is null)
            return;
        file.Write($"{Search.Rule}");
        file.WriteList(Search.Trials, trial =>
        {
            file.Write(trial.Weight);
            file.Write(trial.Score);
        });
    }
}
