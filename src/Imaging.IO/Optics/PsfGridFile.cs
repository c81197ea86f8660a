using Imaging.IO;

namespace Imaging;

/// <summary>
/// A file of PSFs for <see cref="Psf.Grid(NdArray, double?, IReadOnlyList{double})"/>, as ([channels,] rows, columns, [z,] y, x).
/// </summary>
public sealed class PsfGridFile
{
    private readonly ImageFile file;
    private readonly double? background;
    private readonly IReadOnlyList<int>? channels;

    /// <summary>Reads the file.</summary>
    /// <param name="path">Its path.</param>
    /// <param name="background">The level to subtract; null finds that of each PSF.</param>
    /// <param name="channels">The channels that are wanted, if it has a grid for each; by default all.</param>
    public PsfGridFile(string path, double? background = 0, IReadOnlyList<int>? channels = null)
    {
        ImageInfo info = ImageFile.Describe(path);
        if (info.Shape.Count is < 4 or > 6)
        {
            throw new ArgumentException(
                $"{path} is {Shapes.Text(info.Shape)}, but a grid of PSFs is ([channels,] rows, columns, [z,] y, x).");
        }

        if (info.Axes == "TZCYX")
        {
            throw new ArgumentException(
                $"{path} is a hyperstack of TZCYX, whose rows and columns cannot be told. Save it as .npy or a plain TIFF.");
        }

        file = ImageFile.Read(path);
        (this.background, this.channels) = (background, channels);
    }

    /// <summary>The PSF of a picture. The grid spans the whole of that picture's file, whatever crop was read.</summary>
    /// <param name="picture">
    /// Where the grid has five axes and its file does not name them, they include Z if the picture has one, and else channels.
    /// </param>
    public Psf For(ImageMetadata picture)
    {
        Space space = file.Pixels.Space;
        bool hasPlanes = file.Axes.StartsWith("QQ", StringComparison.Ordinal) || picture.Axes.Contains('Z');
        bool hasChannels = space.Rank == 6 || (space.Rank == 5 && (file.Axes[0] == 'C' || !hasPlanes));
        int count = hasChannels ? (int)space.Shape[0] : 1;
        long[] shape = [.. space.Shape.Skip(hasChannels ? 1 : 0)];
        IReadOnlyList<int> wanted = count > 1 ? channels ?? [.. Enumerable.Range(0, count)] : [0];
        if (wanted.Any(channel => channel < 0 || channel >= count))
            throw new ArgumentException($"The grid's channels are 0 to {count - 1}, not [{string.Join(", ", wanted)}].");

        double?[] sizes = [.. "ZYX"[^(shape.Length - 2)..].Select(axis => file.Voxel[axis])];
        double[]? spacing = sizes.Contains(null) ? null : [.. sizes.OfType<double>()];
        NdArray grids = file.Pixels.Reshape(new Space([count, .. shape]).To(space.Type));
        try
        {
            return picture.Place(Psf.PerChannel([.. wanted.Select(GridOf)]));
        }
        catch (ArgumentException failure) when (space.Rank == 5 && hasChannels && file.Axes[0] != 'C')
        {
            throw new ArgumentException(
                $"{failure.Message} The picture has no Z axis, so the grid was read as (channels, rows, columns, y, x).",
                failure);
        }

        Psf GridOf(int channel)
        {
            using NdArray grid = grids.Slice([channel, .. new long[shape.Length]], [1, .. shape]);
            return Psf.Grid(grid.Reshape(shape), background, spacing);
        }
    }
}
