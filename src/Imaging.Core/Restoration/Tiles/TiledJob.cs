using System.Diagnostics;
using Imaging.Tomography;

namespace Imaging;

/// <summary>
/// A reconstruction that is read, solved and written in overlapping tiles, so that it needs only <see cref="RestoreOptions.Memory"/>.
/// Automatic choices are made once for each channel, on a sample. Making the job plans it, and refuses one that cannot fit.
/// </summary>
/// <remarks>Its checkpoint is a folder, with a file for each tile that is finished or under way.</remarks>
public sealed partial class TiledJob
{
    private readonly ArraySource source;
    private readonly RestoreOptions options;
    private readonly TileOptions where;
    private readonly PictureStack stack;
    private readonly Tiling tiling;
    private readonly TileGrid grid;
    private (RestoreSummary Sample, RestoreOptions Options)[]? chosen;

    private TiledJob(
        ArraySource source, RestoreOptions options, TileOptions? where, RestoreMethod usual, Func<PictureStack, RestoreMethod, Tiling> cut)
    {
        (this.source, this.where, stack) = (source, where ??= new(), new(source.Space, options.TimeAxes));
        this.options = options with { Method = options.MethodOr(usual) };
        Array.ForEach([options.Lambda, options.Sigma, options.Gain, (options as DeconvolveOptions)?.Background ?? 0],
            setting => stack.Require(setting, "A setting"));
        stack.Require(options.Iterations, "The number of iterations");
        tiling = cut(stack, this.options.Method.Value);
        Device = where.Fallback is null or { IsHost: true }
            ? where.Device
            : throw new ArgumentException($"The fallback must be a CPU device, unlike {where.Fallback}.");

        long[] picture = [.. stack.PictureSpace(source.Space).Shape];
        long limit = Math.Min(options.Memory ?? long.MaxValue, DeviceLimit()), ranks = where.Ranks?.Count ?? 1;
        Bytes = tiling.Bytes(picture) + (stack.Pictures > 1 ? source.Space.Bytes + tiling.Result.Bytes : 0);
        grid = new(picture, tiling.Halo, tiling.Bytes, limit,
            (int)(ranks / (long)System.Numerics.BigInteger.GreatestCommonDivisor(ranks, stack.Pictures)));
        FitsWhole = Bytes <= limit;
    }

    /// <summary>About the memory that the job would need in one piece.</summary>
    public long Bytes { get; }

    /// <summary>Whether that is within its limit.</summary>
    public bool FitsWhole { get; }

    /// <summary>The number of tiles, over all channels and time points.</summary>
    public long Tiles => grid.Count * stack.Pictures;

    /// <summary>The space of the sink that it needs.</summary>
    public Space ResultSpace => tiling.Result;

    private bool Leads => where.Ranks?.Rank is null or 0;

    /// <summary>Plans <see cref="Restore.Denoise"/>.</summary>
    public static TiledJob Denoise(ArraySource noisy, RestoreOptions? options = null, TileOptions? where = null) =>
        new(noisy, options ??= new(), where, Denoising.UsualMethod(options), (_, method) => Tilings.Denoising(noisy.Space, options, method));

    /// <summary>Plans <see cref="Restore.Deconvolve"/>. A picture with a periodic boundary is never cut.</summary>
    public static TiledJob Deconvolve(ArraySource blurred, Psf psf, DeconvolveOptions? options = null, TileOptions? where = null) => new(
        blurred, options ??= new(), where, Deconvolution.UsualMethod(blurred.Space, psf, 1, options),
        (stack, method) => Tilings.Deconvolution(blurred.Space, stack, psf, options, method));

    /// <summary>Plans <see cref="Ct.Reconstruct"/>, in slabs of rows, for a parallel or fan beam of (angle, row, bin).</summary>
    public static TiledJob Reconstruct(ArraySource scan, CtOptions? options = null, TileOptions? where = null) =>
        (options ??= new()) is { Geometry.Beam: not Beam.Cone, TrialCenters: null } && scan.Space.AxesOf(AxisRole.Space).Length == 3
            && scan.Space.Rank == 3
            ? new(scan, options, where, CtRecipe.UsualMethod(options), (_, method) => Tilings.Scan(scan.Space, options, method))
            : throw new ArgumentException(
                "Only a stack of projections whose rows are slices can be cut into slabs, unlike a cone beam or trial centres.");

    /// <summary>Makes the automatic choices, once, and says what they are. <see cref="Run"/> calls it too.</summary>
    public RestoreSummary Choose()
    {
        if (chosen is null)
        {
            if (options is not { Initial: null, TuneEach: false, KeepMisfit: false, TimeLimit: null }
                || (where.Ranks?.Count > 1 && options.Checkpoint is null))
                throw new ArgumentException(
                    "Tiles take no start, report, time limit or tuning of each picture, and ranks need a checkpoint. Try those on a crop.");
            if (options.Checkpoint is { } folder)
                Directory.CreateDirectory(folder.Path);

            // The others find the first rank's choices in the checkpoint.
            chosen = Leads ? [.. Enumerable.Range(0, stack.Channels).Select(Sample)] : null;
            where.Ranks?.Barrier();
            chosen ??= [.. Enumerable.Range(0, stack.Channels).Select(Sample)];
        }

        return Summary([.. chosen.Select((channel, c) => (c, channel.Sample))], Stopwatch.GetTimestamp());
    }

    /// <summary>Solves the tiles and completes the sink. If it is cancelled it throws, since no part of a result is one.</summary>
    /// <param name="sink">The first rank's. The others give null, and hear only of their own tiles.</param>
    public RestoreSummary Run(ArraySink? sink)
    {
        long began = Stopwatch.GetTimestamp();
        if (Leads)
            ResultSpace.Require((sink ?? throw new ArgumentNullException(nameof(sink))).Space, "The sink");
        RestoreSummary choices = Choose();
        (int rank, int ranks, SortedList<long, (int, RestoreSummary)> done) = (where.Ranks?.Rank ?? 0, where.Ranks?.Count ?? 1, []);
        for (long tile = rank; tile < Tiles; tile += ranks)
            done[tile] = Solve(tile, Leads ? sink : null);
        where.Ranks?.Barrier();

        // Solving a tile that another rank has finished only reads its checkpoint.
        for (long tile = 0; Leads && tile < Tiles; tile++)
            done[tile] = tile % ranks == 0 ? done[tile] : Solve(tile, sink);
        if (Leads)
            sink!.Complete();
        if (Leads && options.Checkpoint is { KeepFile: false } kept)
            Clear(kept.Path);
        return done.Count == 0 ? choices : Summary([.. done.Values], began);
    }
}
