namespace Imaging;

/// <summary>The stored form of <see cref="Choices"/>.</summary>
internal static class StoredChoices
{
    public static void Write(this BinaryWriter file, Choices choices)
    {
        file.WriteList(choices.All, entry =>
        {
            file.Write(entry.Key);
            file.Write(entry.Value is NdArray);
            if (entry.Value is NdArray array)
                WriteShaped(file, array);
            else
                file.Write((double)entry.Value);
        });
        file.Write(choices.FoundNoNoise);
        file.WriteList(choices.Warnings, file.Write);
        file.WriteOptional(choices.Search?.Weight);
        if (choices.Search is not { } search)
            return;
        file.Write($"{search.Rule}");
        file.WriteList(search.Trials, trial =>
        {
            file.Write(trial.Weight);
            file.Write(trial.Score);
        });
    }

    public static Choices ReadChoices(this BinaryReader file, bool isFirstVersion)
    {
        Choices choices = (isFirstVersion ? FirstVersion.ReadNumbers(file) : ReadValues(file)) with
        {
            FoundNoNoise = file.ReadBoolean(),
            Warnings = file.ReadList(file.ReadText),
            Search = ReadSearch(file),
        };
        foreach (object value in choices.All.Values)
            Stored.Require(value is NdArray array ? array.IsFinite() : double.IsFinite((double)value));
        double?[] sizes = [choices.Lambda, choices.Sigma, choices.Gain, choices.NoiseInResult, choices.SampleRange];
        sizes = [.. sizes, choices.Width, choices.Sensor?.ReadNoise, choices.ModelError, choices.Detail];
        Stored.Require(!Array.Exists(sizes, size => size < 0) && choices.Steps is not < 1);
        Stored.Require(choices.PsfScale is null or (> 0 and <= 1));
        return choices;
    }

    private static Choices ReadValues(BinaryReader file)
    {
        Choices choices = Choices.None;
        for (int left = file.ReadInt32(); left > 0; left--)
        {
            string name = file.ReadText();
            bool isArray = file.ReadBoolean();
            choices = isArray ? choices.With(name, ReadShaped(file)) : choices.With(name, file.ReadDouble());
        }

        return choices;
    }

    private static WeightChoice? ReadSearch(BinaryReader file) => file.ReadOptional() is { } weight
        ? new(weight, file.ReadName<WeightRule>()) { Trials = file.ReadList(() => (file.ReadDouble(), file.ReadDouble())) }
        : null;

    private static void WriteShaped(BinaryWriter file, NdArray array)
    {
        file.Write($"{array.Type}");
        file.WriteList(array.Shape, file.Write);
        file.Write(array);
    }

    private static NdArray ReadShaped(BinaryReader file)
    {
        ElementType type = file.ReadName<ElementType>();
        Space space = new Space(file.ReadList(file.ReadInt64)).To(type);
        Stored.Require(space.Bytes <= file.BytesLeft());
        NdArray array = NdArray.Uninitialized(space);
        Stored.Require(file.ReadInto(array));
        return array;
    }
}
