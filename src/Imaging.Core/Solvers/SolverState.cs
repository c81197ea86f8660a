namespace Imaging;

/// <summary>
/// Everything that a solver carries from one step to the next, by name, and its scratch. Disposal, the memory count and
/// copies all derive from it.
/// </summary>
internal sealed class SolverState : IDisposable
{
    private readonly Dictionary<string, NdArray> arrays = [];
    private readonly Dictionary<string, StrongBox<double>> scalars = [];
    private readonly HashSet<string> dispensable = [];
    private readonly string prefix = "";

    public SolverState()
    {
    }

    private SolverState(SolverState whole, string prefix) =>
        (arrays, scalars, Workspace, this.prefix) = (whole.arrays, whole.scalars, whole.Workspace, prefix);

    /// <summary>The scratch of a solver that works within this one.</summary>
    private Workspace? adopted;

    public Workspace Workspace { get; } = new();

    /// <summary>The closer look that the driver wants of the measurement under way, if any.</summary>
    public Scrutiny? Scrutiny { get; set; }

    public long Bytes => arrays.Values.Sum(array => array.Space.Bytes) + Workspace.Bytes + (adopted?.Bytes ?? 0);

    /// <summary>
    /// The array of a name. If there is none yet in this space, one is made and initialised; by default to zero.
    /// </summary>
    public NdArray Array(string name, Space space, Action<NdArray>? initialize = null)
    {
        name = prefix + name;
        if (arrays.TryGetValue(name, out NdArray? earlier) && earlier.Space.Equals(space))
            return earlier;
        NdArray array = arrays[name] = initialize is null ? new NdArray(space) : NdArray.Uninitialized(space);
        if (earlier?.Space.Fits(space) == true)
            earlier.CopyTo(array);
        else
            initialize?.Invoke(array);
        earlier?.Dispose();
        return array;
    }

    /// <summary>The array of a name, for a caller that will write all of it.</summary>
    public NdArray Uninitialized(string name, Space space) => Array(name, space, _ => { });

    /// <summary>The number of a name, which starts at zero.</summary>
    public StrongBox<double> Scalar(string name) =>
        scalars.TryGetValue(prefix + name, out StrongBox<double>? box) ? box : scalars[prefix + name] = new();

    /// <summary>An array that a checkpoint may lack, as those of release 1.0.0 do.</summary>
    public NdArray Dispensable(string name, Space space)
    {
        dispensable.Add(name);
        return Array(name, space);
    }

    /// <summary>The same state for one of several like parts of a solver, whose names a prefix keeps apart.</summary>
    public SolverState Within(string part) => new(this, prefix + part);

    /// <summary>Takes over all that an inner solver holds, under a prefix, in place of an earlier one's.</summary>
    public void Adopt(string prefix, SolverState inner)
    {
        foreach ((string name, NdArray array) in inner.arrays)
        {
            arrays.GetValueOrDefault($"{prefix} {name}")?.Dispose();
            arrays[$"{prefix} {name}"] = array;
        }

        foreach ((string name, StrongBox<double> box) in inner.scalars)
            scalars[$"{prefix} {name}"] = box;
        adopted?.Dispose();
        adopted = inner.Workspace;
    }

    public bool Has(string name) => arrays.ContainsKey(name);

    /// <summary>Hands an array over to the caller, so that it outlives the state.</summary>
    public NdArray Detach(string name) =>
        arrays.Remove(name, out NdArray? array) ? array : throw new KeyNotFoundException($"The solver has no array \"{name}\".");

    /// <summary>Takes on the values of another solver of the same problem.</summary>
    public void CopyFrom(SolverState other)
    {
        foreach ((string name, NdArray array) in arrays)
            other.arrays[name].CopyTo(array);
        foreach ((string name, StrongBox<double> box) in scalars)
            box.Value = other.scalars[name].Value;
    }

    public void Write(BinaryWriter file)
    {
        file.WriteList(scalars, scalar =>
        {
            file.Write(scalar.Key);
            file.Write(scalar.Value.Value);
        });
        file.WriteList(arrays, array =>
        {
            file.Write(array.Key);
            file.Write(array.Value);
        });
    }

    /// <summary>Takes on stored values; false if they are not those of such a solver.</summary>
    public bool Read(BinaryReader file)
    {
        foreach ((string name, double value) in file.ReadList(() => (file.ReadText(), file.ReadDouble())))
            Scalar(name).Value = value;
        HashSet<string> unread = [.. arrays.Keys];
        for (int left = file.ReadInt32(); left > 0; left--)
        {
            string name = file.ReadText();
            if (!unread.Remove(name) || !file.ReadInto(arrays[name]))
                return false;
        }

        return unread.IsSubsetOf(dispensable);
    }

    /// <summary>Whether stored values have the names and sizes of these. The file stays where it is.</summary>
    public bool IsLaidOutAs(BinaryReader file)
    {
        long origin = file.BaseStream.Position;
        Dictionary<string, (long Start, long Bytes)> stored = ReadLayout(file).Arrays;
        file.BaseStream.Position = origin;
        return stored.All(array => arrays.GetValueOrDefault(array.Key)?.Space.Bytes == array.Value.Bytes)
            && arrays.Keys.All(name => stored.ContainsKey(name) || dispensable.Contains(name));
    }

    /// <summary>Takes on one stored array and one number, and passes over the rest; false if either is not there.</summary>
    public bool ReadOnly(BinaryReader file, string array, string scalar)
    {
        (Dictionary<string, double> numbers, Dictionary<string, (long Start, long Bytes)> stored) = ReadLayout(file);
        if (!stored.TryGetValue(array, out (long Start, long) place) || !numbers.TryGetValue(scalar, out double value))
            return false;
        long end = file.BaseStream.Position;
        file.BaseStream.Position = place.Start;
        bool fits = file.ReadInto(arrays[array]);
        file.BaseStream.Position = end;
        Scalar(scalar).Value = value;
        return fits;
    }

    public void Dispose()
    {
        foreach (NdArray array in arrays.Values)
            array.Recycle();
        Workspace.Dispose();
        adopted?.Dispose();
    }

    /// <summary>The stored numbers, and where each array lies. The file is left after them.</summary>
    private static (Dictionary<string, double> Scalars, Dictionary<string, (long Start, long Bytes)> Arrays) ReadLayout(
        BinaryReader file)
    {
        Dictionary<string, double> numbers = [];
        Dictionary<string, (long, long)> places = [];
        file.ReadList(() => numbers[file.ReadText()] = file.ReadDouble());
        file.ReadList(() =>
        {
            string name = file.ReadText();
            long start = file.BaseStream.Position, bytes = file.ReadInt64();
            Stored.Require(bytes >= 0 && bytes <= file.BytesLeft());
            file.BaseStream.Position += bytes;
            return places[name] = (start, bytes);
        });
        return (numbers, places);
    }
}
