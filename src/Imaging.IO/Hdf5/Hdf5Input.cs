using PureHDF;
using PureHDF.VOL.Native;

namespace Imaging.IO;

/// <summary>Finds a dataset in an HDF5 file, and what its type and attributes say.</summary>
internal static class Hdf5Input
{
    /// <summary>The attribute in which ilastik and Fiji's HDF5 plugin keep the spacing, as Z, Y, X.</summary>
    public const string SpacingAttribute = "element_size_um";

    public const string AxesAttribute = "axes";

    private const int MostObjects = 100_000;

    public static StoredArray Open(ByteSource bytes, string path, long origin, string? member) =>
        Guarded(() => OpenDataset(bytes, path, origin, member), Hdf5Superblock.IsLatest(bytes, origin));

    /// <summary>On a damaged file PureHDF throws exceptions of any kind, plain <see cref="Exception"/> most of all.</summary>
    /// <param name="action">A use of PureHDF.</param>
    /// <param name="mayBeNewer">Whether the file may hold messages of a version that PureHDF refuses.</param>
    public static T Guarded<T>(Func<T> action, bool mayBeNewer = false)
    {
        try
        {
            return action();
        }
        catch (Exception failure) when (failure.TargetSite?.Module != typeof(Hdf5Input).Module)
        {
            FileErrors.PassOnLackOfMemory(failure);
            string cause = FileErrors.Clause(failure);
            throw mayBeNewer && failure.GetBaseException() is FormatException or NotSupportedException
                ? new NotSupportedException(
                    $"it uses the format of HDF5 2.0, or is damaged ({cause}). Write it without libver='latest'.", failure)
                : FileErrors.Damaged($"its HDF5 structure cannot be read ({cause})", failure);
        }
    }

    private static StoredArray OpenDataset(ByteSource bytes, string path, long origin, string? member)
    {
        NativeFile file = H5File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return file.DisposeOnFailure<StoredArray>(() =>
        {
            (NativeDataset dataset, string? note) = member is null ? Only(file) : (Named(file, member), null);
            var internals = new Hdf5Internals(dataset);
            ImageInfo info = Describe(dataset) with { Notes = note is null ? [] : [note] };
            bool bigEndian = internals.IsBigEndian()
                ?? throw new NotSupportedException(
                    "its numbers have an unusual bit layout. Copy them to a standard type with h5py.");
            if (internals.IsExternal || dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
                throw Hdf5Internals.Unreadable("a virtual dataset, or storage in other files");
            if (dataset.Layout.Class == H5DataLayoutClass.Chunked)
            {
                return new Hdf5Chunks(
                    bytes, origin, file, internals, info, [.. dataset.Layout.Chunks.Select(n => (long)n)], bigEndian);
            }

            byte[]? compact = dataset.Layout.Class == H5DataLayoutClass.Compact ? dataset.Read<byte[]>() : null;
            long? address = compact is null ? origin + internals.Address : 0;
            file.Dispose();
            if (compact is not null)
                bytes.Dispose();
            return new RawArray(
                compact is null ? bytes : new MemoryBytes(compact),
                address ?? throw new InvalidDataException("the dataset was created, but nothing was written to it."),
                bigEndian,
                info);
        });
    }

    private static NativeDataset Named(NativeFile file, string member)
    {
        IH5Object? found = file;
        foreach (string name in member.Split('/', StringSplitOptions.RemoveEmptyEntries))
            found = found is IH5Group group && group.LinkExists(name) ? group.Get(name) : null;
        if (found is NativeDataset dataset && Hdf5Internals.Identity(dataset).File == file.Path)
            return dataset;
        throw found is NativeDataset or IH5UnresolvedLink
            ? new NotSupportedException(
                "that is a link to another file, or to nothing. Name the dataset in the file that holds it.")
            : new ArgumentException(
                $"it has no dataset '{member}'. It has: {Members.List(Arrays(file).Select(array => array.Path))}.");
    }

    /// <summary>The only numeric array, or the projections of a file in the Data Exchange layout.</summary>
    private static (NativeDataset Dataset, string? Note) Only(NativeFile file)
    {
        List<(string Path, NativeDataset Dataset)> arrays = Arrays(file);
        if (arrays.Count == 1)
            return (arrays[0].Dataset, null);
        if (arrays.Find(array => array.Path == "/exchange/data").Dataset is { } projections)
            return (projections, "Of its datasets, /exchange/data is read.");
        throw arrays.Count == 0
            ? new InvalidDataException("it holds no numeric array.")
            : Members.Ambiguous([.. arrays.Select(array => array.Path)]);
    }

    private static List<(string Path, NativeDataset Dataset)> Arrays(NativeFile file)
    {
        List<(string, NativeDataset)> arrays = [];
        HashSet<long> seen = [];
        void Visit(IH5Group group, string path, int depth)
        {
            foreach (NativeObject child in group.Children().OfType<NativeObject>())
            {
                if (depth > Limits.Nesting || seen.Count > MostObjects)
                {
                    throw new NotSupportedException(
                        $"it is past the limit of {Limits.Nesting} levels or {MostObjects} objects. Name the dataset.");
                }

                if (Hdf5Internals.Identity(child) is var (owner, address) && (owner != file.Path || !seen.Add(address)))
                    continue;
                if (child is NativeDataset { Space.Rank: > 0 } dataset && TypeOf(dataset.Type) is not null)
                    arrays.Add(($"{path}/{child.Name}", dataset));
                else if (child is IH5Group inner)
                    Visit(inner, $"{path}/{child.Name}", depth + 1);
            }
        }

        Visit(file, "", depth: 0);
        return arrays;
    }

    private static ImageInfo Describe(NativeDataset dataset)
    {
        SampleType type = TypeOf(dataset.Type) ?? throw new NotSupportedException(
            $"the dataset's type ({dataset.Type.Class}, {dataset.Type.Size} bytes) is not a plain number. Name another.");
        long[] shape = dataset.Space.Type switch
        {
            H5DataspaceType.Null => [0],
            H5DataspaceType.Scalar => [1],
            _ => [.. dataset.Space.Dimensions.Select(length => (long)length)],
        };
        Limits.RequireShape(shape);
        IH5Attribute? Attribute(string name) => dataset.AttributeExists(name) ? dataset.Attribute(name) : null;

        // Data Exchange writes "theta:y:x", which names no usable axes.
        string axes = Attribute(AxesAttribute) is { Space.Rank: 0 } text
            && text.Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength
            ? text.Read<string>().ToUpperInvariant().Replace(":", "", StringComparison.Ordinal)
            : "";
        double[] sizes =
            Attribute(SpacingAttribute) is { Type.Class: H5DataTypeClass.FloatingPoint, Space.Dimensions: [2 or 3] } spacing
            ? spacing.Type.Size == 4 ? [.. spacing.Read<float[]>().Select(size => (double)size)] : spacing.Read<double[]>()
            : [];
        return new ImageInfo("HDF5", type, shape)
        {
            Axes = axes.Length == shape.Length && AxisLetters.AreValid(axes) ? axes : "",
            Voxel = VoxelSize.From(axis => sizes.ElementAtOrDefault(^("XYZ".IndexOf(axis) + 1))),
        };
    }

    /// <summary>As h5py does, it takes an enumeration of FALSE and TRUE for bool, and a pair of floats for complex.</summary>
    private static SampleType? TypeOf(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.FixedPoint => SampleTypes.Of(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size),
        H5DataTypeClass.FloatingPoint => SampleTypes.Of('f', type.Size),
        H5DataTypeClass.Enumerated when type.Size == 1 && type.Enumeration.GetMembers<byte>() is { Count: 2 } names
            && names.ContainsKey("FALSE") => SampleType.Bool,
        H5DataTypeClass.Enumerated => TypeOf(type.Enumeration.BaseType),
        H5DataTypeClass.Compound when IsComplex(type) => SampleTypes.Of('c', type.Size),
        _ => null,
    };

    private static bool IsComplex(IH5DataType type) =>
        type.Compound.Members is [{ Name: "r" or "re" or "real", Offset: 0 }, { Name: "i" or "im" or "imag" } imaginary] parts
        && imaginary.Offset == type.Size / 2
        && parts.All(part => part.Type.Class == H5DataTypeClass.FloatingPoint && part.Type.Size == type.Size / 2);
}
