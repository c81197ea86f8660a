namespace Imaging;

/// <summary>
/// The stored forms of values. Users keep these files, so a change here needs a new version and a way to read the old one.
/// Bytes that make no sense throw what <see cref="CheckpointFile.IsNonsense"/> knows.
/// </summary>
internal static class Stored
{
    public static void Require(bool makesSense)
    {
        if (!makesSense)
            throw new FormatException("A stored value is impossible.");
    }

    public static long BytesLeft(this BinaryReader file) => file.BaseStream.Length - file.BaseStream.Position;

    /// <summary>A string, whose length is checked before any memory is taken for it.</summary>
    public static string ReadText(this BinaryReader file)
    {
        int length = file.Read7BitEncodedInt();
        Require(length >= 0 && length <= file.BytesLeft());
        return System.Text.Encoding.UTF8.GetString(file.ReadBytes(length));
    }

    /// <summary>A member of an enumeration, which is stored by its name.</summary>
    public static T ReadName<T>(this BinaryReader file)
        where T : struct, Enum
    {
        T value = Enum.Parse<T>(file.ReadText());
        Require(Enum.IsDefined(value));
        return value;
    }

    public static void WriteOptional(this BinaryWriter file, double? value)
    {
        file.Write(value is not null);
        file.Write(value ?? 0);
    }

    public static double? ReadOptional(this BinaryReader file)
    {
        bool isThere = file.ReadBoolean();
        double value = file.ReadDouble();
        return isThere ? value : null;
    }

    public static void WriteList<T>(this BinaryWriter file, IReadOnlyCollection<T> items, Action<T> write)
    {
        file.Write(items.Count);
        foreach (T item in items)
            write(item);
    }

    public static T[] ReadList<T>(this BinaryReader file, Func<T> read)
    {
        int count = file.ReadInt32();
        Require(count >= 0 && count <= file.BytesLeft());
        List<T> items = [];
        while (items.Count < count)
            items.Add(read());
        return [.. items];
    }

    public static void Write(this BinaryWriter file, NdArray array)
    {
        file.Write(array.Space.Bytes);
        Checksum.EachChunk(array.OnHost(), bytes => file.Write(bytes));
    }

    /// <summary>False if the stored array has another size.</summary>
    public static bool ReadInto(this BinaryReader file, NdArray array)
    {
        if (file.ReadInt64() != array.Space.Bytes)
            return false;
        NdArray host = array.Device.IsHost ? array : NdArray.Uninitialized(array.Space.To(Device.Cpu));
        Checksum.EachChunk(host, file.BaseStream.ReadExactly);
        if (host != array)
            host.CopyTo(array);
        return true;
    }

    /// <summary>Without its iterate.</summary>
    public static void Write(this BinaryWriter file, Measurement now)
    {
        file.Write(now.Iteration);
        file.Write(now.Elapsed.Ticks);
        file.Write(now.Objective);
        file.WriteOptional(now.Gap);
        file.WriteOptional(now.Residual);
        file.WriteList(now.Metrics?.ToArray() ?? [], metric =>
        {
            file.Write(metric.Key);
            file.Write(metric.Value);
        });
    }

    public static Measurement ReadMeasurement(this BinaryReader file)
    {
        var now = new Measurement
        {
            Iteration = file.ReadInt32(),
            Elapsed = new(file.ReadInt64()),
            Objective = file.ReadDouble(),
            Gap = file.ReadOptional(),
            Residual = file.ReadOptional(),
        };
        (string, double)[] metrics = file.ReadList(() => (file.ReadText(), file.ReadDouble()));
        return metrics.Length > 0 ? now with { Metrics = metrics.ToDictionary() } : now;
    }

    public static void Write(this BinaryWriter file, Result result)
    {
        file.Write(result.Solution);
        file.Write(result.Solver);
        file.Write($"{result.Stop}");
        file.Write(result.Iterations);
        file.WriteList(result.History, now => file.Write(now));
        file.WriteList(result.Warnings, file.Write);
    }

    public static Result ReadResult(this BinaryReader file, Space space)
    {
        NdArray solution = NdArray.Uninitialized(space);
        Require(file.ReadInto(solution));
        string solver = file.ReadText();
        StopReason stop = file.ReadName<StopReason>();
        int steps = file.ReadInt32();
        Require(steps >= 0 && (stop == StopReason.Diverged || solution.IsFinite()));
        Measurement[] history = file.ReadList(file.ReadMeasurement);
        Measurement last = history.LastOrDefault(new Measurement { Objective = double.NaN });
        return new(solution, solver, solver)
        {
            Stop = stop,
            Iterations = steps,
            Objective = last.Objective,
            Gap = last.Gap,
            Residual = last.Residual,
            History = history,
            Warnings = file.ReadList(file.ReadText),
        };
    }
}
