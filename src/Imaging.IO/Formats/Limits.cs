namespace Imaging.IO;

/// <summary>The limits that docs/files.md states. A file past one is refused before its pixels are read.</summary>
internal static class Limits
{
    public const int Rank = 8;
    public const long Elements = 1L << 48;
    public const int HeaderBytes = 1 << 16;
    public const int MetadataBytes = 1 << 26;
    public const int TextBytes = 1 << 26;

    public const int TableBytes = 128 << 20;
    public const int Nesting = 32;
    public const int Pages = 1 << 21;

    /// <summary>Strips or tiles in a TIFF file, whose places are held in memory.</summary>
    public const int Pieces = 1 << 26;

    /// <summary>A compressed strip, tile or chunk, which is decoded whole.</summary>
    public const int PieceBytes = 1 << 30;

    /// <summary>A picture is decoded whole, into one buffer of at most eight bytes a pixel.</summary>
    public const long PicturePixels = 250_000_000;

    public static void RequireShape(IReadOnlyList<long> shape)
    {
        if (shape.Count > Rank)
            throw new NotSupportedException($"it has {shape.Count} axes, past the limit of {Rank}. Reshape it.");
        double elements = 1;
        foreach (long length in shape)
        {
            if (length < 1)
                throw new InvalidDataException($"it is empty: its shape is {Shapes.Text(shape)}. Every axis needs a sample.");
            elements *= length;
        }

        if (elements > Elements)
            throw new NotSupportedException($"its header claims {Shapes.Text(shape)} values, past the limit of 2^48.");
    }

    public static void RequireMemory(long bytes, string cure)
    {
        if (bytes > Device.Cpu.Memory)
        {
            throw new NotSupportedException(
                Invariant($"it needs {bytes / 1e9:F1} GB of memory, but {Device.Cpu.Memory / 1e9:F1} GB are available. {cure}"));
        }
    }
}
