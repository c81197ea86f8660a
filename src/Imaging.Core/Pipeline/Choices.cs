namespace Imaging;

/// <summary>
/// Named numbers and arrays that were settled once and are then reused: by a channel's other pictures, by tiles, by a run that
/// resumes, and by the next input of a batch. Checkpoints store the names, so they never change.
/// </summary>
internal sealed record Choices
{
    // Each value is a double or an NdArray. The dictionary is never changed, only replaced.
    private Dictionary<string, object> values = [];

    public static Choices None { get; } = new();

    /// <summary>Null where the method has no weight.</summary>
    public double? Lambda { get => this[ChannelSetting.Lambda.Name]; init => Set(ChannelSetting.Lambda.Name, value); }

    /// <summary>Null where it was neither given nor needed.</summary>
    public double? Sigma { get => this[ChannelSetting.Sigma.Name]; init => Set(ChannelSetting.Sigma.Name, value); }

    /// <summary>For Poisson noise, what one photon adds to a value. The data term is too large by this factor.</summary>
    public double? Gain { get => this[ChannelSetting.Gain.Name]; init => Set(ChannelSetting.Gain.Name, value); }

    public double? Background { get => this["background"]; init => Set("background", value); }

    /// <summary>The bin on which a scan's rotation axis falls.</summary>
    public double? Center { get => this["center"]; init => Set("center", value); }

    /// <summary>The level that the noise would have in the result's units.</summary>
    public double? NoiseInResult { get => this["noise in result"]; init => Set("noise in result", value); }

    /// <summary>For a method that is stopped early, the steps that were found to suit.</summary>
    public int? Steps { get => (int?)this["steps"]; init => Set("steps", (double?)value); }

    /// <summary>For a tile, the least and the greatest value of the picture that it is cut from.</summary>
    public (double Least, double Greatest)? Levels
    {
        get => this["least"] is { } least && this["greatest"] is { } greatest ? (least, greatest) : null;
        init
        {
            Set("least", value?.Least);
            Set("greatest", value?.Greatest);
        }
    }

    /// <summary>Instead, for the tiles of a job that a checkpoint of version 1 began, the range of its sample.</summary>
    public double? SampleRange { get => this["sample range"]; init => Set("sample range", value); }

    /// <summary>The search that found λ, if there was one.</summary>
    public WeightChoice? Search { get; init; }

    /// <summary>Whether what depends on the noise is only a makeshift, which other inputs must not inherit.</summary>
    public bool FoundNoNoise { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Each number or array, by its name.</summary>
    public IReadOnlyDictionary<string, object> All => values;

    public double? this[string name] => values.GetValueOrDefault(name) as double?;

    public NdArray? ArrayOf(string name) => values.GetValueOrDefault(name) as NdArray;

    public Choices With(string name, double? number) => WithValue(name, number);

    public Choices With(string name, NdArray? array) => WithValue(name, array);

    /// <summary>These, with the values and warnings of others added.</summary>
    public Choices And(Choices others)
    {
        Choices all = this with { Warnings = [.. others.Warnings, .. Warnings] };
        foreach ((string name, object value) in others.values)
            all.Set(name, value);
        return all;
    }

    private Choices WithValue(string name, object? value)
    {
        Choices changed = this with { };
        changed.Set(name, value);
        return changed;
    }

    private void Set(string name, object? value)
    {
        values = new(values);
        if (value is null)
            values.Remove(name);
        else
            values[name] = value;
    }
}
