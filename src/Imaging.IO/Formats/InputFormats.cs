namespace Imaging.IO;

/// <summary>Finds a file's format from its first bytes, so a wrong extension does no harm.</summary>
internal static class InputFormats
{
    public static StoredArray Open(string path)
    {
        if (Directory.Exists(path))
            return new SliceFolder(path);
        (string file, string? member) = Locate(path);
        if (Path.GetExtension(file).Equals(".hdr", StringComparison.OrdinalIgnoreCase)
            && File.Exists(Path.ChangeExtension(file, ".cfl")))
            file = Path.ChangeExtension(file, ".cfl");
        var bytes = new FileBytes(file);
        return bytes.DisposeOnFailure(() => Open(bytes, file, member));
    }

    /// <summary>Splits <c>scan.h5:/exchange/data</c> at the first colon that follows the name of a file.</summary>
    public static (string File, string? Member) Locate(string path)
    {
        if (File.Exists(path))
            return (path, null);
        for (int colon = path.IndexOf(':'); colon >= 0; colon = path.IndexOf(':', colon + 1))
        {
            if (File.Exists(path[..colon]))
                return (path[..colon], colon + 1 < path.Length ? path[(colon + 1)..] : null);
        }

        // BART names a pair of files by their common stem.
        return File.Exists(path + ".cfl")
            ? (path + ".cfl", null)
            : throw new FileNotFoundException("there is no such file. Check the name and the folder.");
    }

    private static StoredArray Open(FileBytes bytes, string path, string? member)
    {
        if (bytes.Length == 0)
            throw new InvalidDataException("it is empty (0 bytes). Copy or export it again.");
        string extension = Path.GetExtension(path).ToLowerInvariant();
        ReadOnlySpan<byte> start = bytes.Read(0, Math.Min(bytes.Length, ForeignFormats.SignatureBytes), "the signature");

        // A .cfl file has no signature, so its first values might pass for one.
        if (extension == ".cfl" && member is null)
            return CflFormat.Open(bytes, path);
        if (start.StartsWith("PK\x03\x04"u8) || start.StartsWith("PK\x05\x06"u8))
            return NpzArchive.Open(bytes, path, member);

        Func<StoredArray>? single =
            start.StartsWith(NpyHeader.Signature) ? () => NpyHeader.Open(bytes)
            : PictureHeader.ParserFor(start) is { } parser ? () => PictureInput.Open(bytes, parser)
            : ForeignFormats.Identify(start, extension) is { } refusal ? throw refusal
            : TiffDirectory.HasSignature(start) ? () => new TiffArray(bytes)
            : null;
        if (single is null && Hdf5Superblock.Find(bytes) is { } origin)
            return Hdf5Input.Open(bytes, path, origin, member);
        if (single is null && TextTable.Suits(extension))
            single = () => TextTable.Open(bytes);
        if (single is null)
        {
            throw new InvalidDataException(
                "it is not in a format that can be read: PNG, JPEG, BMP, WebP, TIFF, .npy, .npz, HDF5, .cfl, .csv or .txt.");
        }

        return member is null
            ? single()
            : throw new ArgumentException($"only HDF5 and .npz files have named parts. Remove ':{member}'.");
    }
}
