namespace Imaging;

/// <summary>The memory that solving one picture takes, from counts of arrays that were measured and rounded up.</summary>
internal static class Footprint
{
    /// <summary>The most of it that one array takes, such as a prior's field. Only TV denoising has a larger share.</summary>
    public const double LargestShare = 0.2;

    /// <param name="picture">The unknown, without the margins that a kernel adds.</param>
    /// <param name="method">The method.</param>
    /// <param name="options">They may add a split.</param>
    /// <param name="kernel">The shape of the blur; null if there is none.</param>
    /// <param name="inverts">Whether the solver is ADMM, as it is with any operator.</param>
    public static long Of(Space picture, RestoreMethod method, RestoreOptions options, IReadOnlyList<long>? kernel, bool inverts)
    {
        double frame = picture.Type.ScalarBytes * picture.Type.Parts;
        foreach ((int a, Axis axis) in picture.Axes.Index())
            frame *= kernel is null || axis.Role != AxisRole.Space || kernel[a] == 1 ? axis.Length : (axis.Length + kernel[a] - 1) * 1.04;

        // A prior's field has this many components for each sample.
        int d = picture.Axes.Count(axis => axis is { Role: AxisRole.Space, Length: > 1 });
        double field = method switch
        {
            RestoreMethod.TotalGeneralizedVariation => (3 * d) + (d * d),
            RestoreMethod.Hessian => d * d,
            RestoreMethod.Wavelet => 1.5 * ((2 << d) - 1),
            RestoreMethod.PlugAndPlay => 1,
            _ => d,
        };
        bool plain = options is { Solver: null, Noise: null or NoiseModel.Gaussian };
        double copies = method switch
        {
            RestoreMethod.RichardsonLucy => options is DeconvolveOptions { Accelerated: false } ? 9 : 10,
            RestoreMethod.NonLocalMeans or RestoreMethod.Bm3d or RestoreMethod.Network => 13,
            RestoreMethod.TotalVariation when !inverts && plain => 4 + d,
            _ => (inverts ? 34 : 10) + (7 * field) + (options.NonNegative ? 5 : 0),
        };
        double tile = method is RestoreMethod.Network or RestoreMethod.PlugAndPlay ? 24 * Math.Min(frame, 768.0 * 768 * picture.Type.ScalarBytes) : 0;
        return (long)Math.Min((copies * frame) + tile, 4e18);
    }

    public static InsufficientMemoryException Refusal(long needed, long limit, string cure) =>
        new(Invariant($"It needs about {needed >> 20} MiB for its arrays, but may use {Math.Max(0, limit) >> 20} MiB. {cure}"));
}
