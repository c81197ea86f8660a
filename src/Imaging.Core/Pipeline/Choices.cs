namespace Imaging;

/// <summary>
/// Named numbers and arrays that were settled once and are then reused: by a channel's other pictures, by tiles, by a run that
/// resumes, and by the next input of a batch. Checkpoints store the names, so they never change.
/// </summary>
internal sealed record Choices
{
    public const string ModelErrorName = "model error", PsfScaleName = "psf scale";

    // Each value is a double or an NdArray. The dictionary is never changed, only replaced.
    private Dictionary<string, object> values = [];

    public static Choices None { get; } = new();

    /// <summary>Null where the method has no weight.</summary>
    public double? Lambda { get => this[ChannelSetting.Lambda.Name]; init => Set(ChannelSetting.Lambda.Name, value); }

    /// <summary>Null where it was neither given nor needed.</summary>
    public double? Sigma { get => this[ChannelSetting.Sigma.Name]; init => Set(ChannelSetting.Sigma.Name, value); }

    /// <summary>For Poisson noise, what one photon adds to a value. The data term is too large by this factor.</summary>
    public double? Gain { get => this[ChannelSetting.Gain.Name]; init => Set(ChannelSetting.Gain.Name, value); }

    /// <summary>
    /// The sensor, if the model has one. It sets the <see cref="Gain"/>, and σ is then its deviation at the mean.
    /// </summary>
    public Sensor? Sensor
    {
        get => this[ChannelSetting.Offset.Name] is { } offset
            ? new(Gain ?? 0, offset, this[ChannelSetting.ReadNoise.Name] ?? 0)
            : null;
        init
        {
            Gain = value?.Gain;
            Set(ChannelSetting.Offset.Name, value?.Offset);
            Set(ChannelSetting.ReadNoise.Name, value?.ReadNoise);
        }
    }

    /// <summary>The deviation of the noise that an inexact model acts like, beside the sensor's.</summary>
    public double? ModelError { get => this[ModelErrorName]; init => Set(ModelErrorName, value); }

    /// <summary>For a blur that was estimated, the contrast of the picture at which that error holds.</summary>
    public double? Contrast { get => this["contrast"]; init => Set("contrast", value); }

    /// <inheritdoc cref="DeconvolveOptions.PsfScale"/>
    public double? PsfScale { get => this[PsfScaleName]; init => Set(PsfScaleName, value); }

    /// <inheritdoc cref="RestoreOptions.Width"/>
    public double? Width { get => this[ChannelSetting.Width.Name]; init => Set(ChannelSetting.Width.Name, value); }

    /// <summary>A rival that has replaced the task's own method.</summary>
    public RestoreMethod? Method { get => (RestoreMethod?)(int?)this["method"]; init => Set("method", (double?)(int?)value); }

    /// <summary>Whether held-out data has had its say.</summary>
    public bool WasTested { get => Has("tested"); init => Flag("tested", value); }

    /// <inheritdoc cref="Verdict.GainOverLinear"/>
    public double? LeadOverLinear { get => this["lead over linear"]; init => Set("lead over linear", value); }

    /// <summary>Whether held-out data asks for more detail than a scene that is not sparse can have.</summary>
    public bool IsStrained { get => Has("strained"); init => Flag("strained", value); }

    /// <summary>Whether the noise is stronger at coarse scales, whose level σ then is.</summary>
    public bool IsCorrelated { get => Has("correlated"); init => Flag("correlated", value); }

    /// <summary>Whether time points that are solved apart are so alike that they had better not be.</summary>
    public bool FramesAreAlike { get => Has("frames alike"); init => Flag("frames alike", value); }

    /// <summary>The contrast of the picture's detail, without its bad samples and its slopes.</summary>
    public double? Detail { get => this["detail"]; init => Set("detail", value); }

    /// <summary>Whether a checkpoint of version 1 began the job, which then ends without a sensor and without tests.</summary>
    public bool IsAsReleased { get => Has("as released"); init => Flag("as released", value); }

    /// <summary>Whether the data is a trial's, whose bad samples and <see cref="Ceiling"/> have been found already.</summary>
    public bool IsTrial { get => Has("trial"); init => Flag("trial", value); }

    public double? Ceiling { get => this["ceiling"]; init => Set("ceiling", value); }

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

    /// <summary>These, with the values of others set apart under a name.</summary>
    public Choices WithGroup(string group, Choices others)
    {
        Choices all = this with { };
        foreach ((string name, object value) in others.values)
            all.Set($"{group}: {name}", value);
        return all;
    }

    /// <summary>The values that were set apart under a name; null if there are none.</summary>
    public Choices? Group(string group)
    {
        string prefix = $"{group}: ";
        Choices found = new();
        foreach ((string name, object value) in values)
        {
            if (name.StartsWith(prefix, StringComparison.Ordinal))
                found.Set(name[prefix.Length..], value);
        }

        return found.values.Count > 0 ? found : null;
    }

    private bool Has(string flag) => values.ContainsKey(flag);

    private void Flag(string name, bool isSet) => Set(name, isSet ? 1.0 : null);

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
