namespace Imaging;

/// <summary>The stored forms of values. Users keep these files, so a change here needs a new version and a way to read the old one.</summary>
internal static class Stored
{
    public static void WriteOptional(this BinaryWriter file, double? value)
    {
        file.Write(value is not null);
        file.Write(value ?? 0);
    }

    public static double? ReadOptional(this BinaryReader file) => (file.ReadBoolean(), file.ReadDouble()) is (true, double value) ? value : null;

    public static void WriteList<T>(this BinaryWriter file, IReadOnlyCollection<T> items, Action<T> write)
    {
        file.Write(items.Count);
        foreach (T item in items)
            write(item);
    }

    public static T[] ReadList<T>(this BinaryReader file, Func<T> read) => [.. Enumerable.Range(0, file.ReadInt32()).Select(_ => read())];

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

    public static Measurement ReadMeasurement(this BinaryReader file) => new()
    {
        Iteration = file.ReadInt32(),
        Elapsed = new(file.ReadInt64()),
        Objective = file.ReadDouble(),
        Gap = file.ReadOptional(),
        Residual = file.ReadOptional(),
        Metrics = file.ReadList(() => (file.ReadString(), file.ReadDouble())) is [_, ..] metrics ? metrics.ToDictionary() : null,
    };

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
        string solver = file.ReadInto(solution)
            ? file.ReadString()
            : throw new InvalidDataException("The checkpoint holds a result of another size.");
        (StopReason stop, int steps, Measurement[] history) =
            (Enum.Parse<StopReason>(file.ReadString()), file.ReadInt32(), file.ReadList(file.ReadMeasurement));
        Measurement last = history.LastOrDefault(new Measurement { Objective = double.NaN });
        return new(solution, solver, solver)
        {
            Stop = stop,
            Iterations = steps,
            Objective = last.Objective,
            Gap = last.Gap,
            Residual = last.Residual,
            History = history,
            Warnings = file.ReadList(file.ReadString),
        };
    }
}
