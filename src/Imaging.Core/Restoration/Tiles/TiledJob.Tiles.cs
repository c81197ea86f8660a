using System.Diagnostics;

namespace Imaging;

// The work on each sample and tile.
public sealed partial class TiledJob
{
    private const int Candidates = 8, SampleLength = 1 << 21;

    /// <summary>Removes the job's own files, and the folder unless it holds others.</summary>
    private static void Clear(string folder)
    {
        foreach (string file in Directory.GetFiles(folder, "*.tile").Concat(Directory.GetFiles(folder, "*.tile.partial")))
            File.Delete(file);
        if (Directory.GetFileSystemEntries(folder).Length == 0)
            Directory.Delete(folder);
    }

    private RestoreSummary Summary((int Channel, RestoreSummary Part)[] parts, long began)
    {
        PerChannel<T> Each<T>(Func<RestoreOptions, PerChannel<T>> setting)
            where T : struct => new(chosen!.Select(channel => setting(channel.Sample.Tuned)[0]));
        RestoreOptions tuned =
            options with { Lambda = Each(o => o.Lambda), Sigma = Each(o => o.Sigma), Gain = Each(o => o.Gain), Iterations = Each(o => o.Iterations) };
        Outcome[] outcomes = [.. parts.Select(part => part.Part)];
        return new(Outcome.Of(outcomes), options.Method!.Value, parts[0].Part.Solver, tuned is DeconvolveOptions blur
            ? blur with { Background = Each(o => ((DeconvolveOptions)o).Background) }
            : tuned)
        {
            Pictures = outcomes,
            Channels = [.. parts.GroupBy(part => part.Channel, part => (Outcome)part.Part).Select(channel => Outcome.Of([.. channel]))],
            Center = parts[0].Part.Center,
            Warnings =
            [
                .. deviceWarnings, .. tiling.Warnings, .. chosen!.SelectMany(channel => channel.Sample.Choice.Warnings).Distinct(),
                .. StackSolver.Summarise([.. parts.Select(part => part.Part.Warnings)], tile => (int)outcomes[tile].Stop, "Tile"),
            ],
            Elapsed = Stopwatch.GetElapsedTime(began),
        };
    }

    /// <summary>Of some boxes from all over a channel, the one with more contrast than most, since much of a large volume is often empty.</summary>
    private (RestoreSummary, RestoreOptions) Sample(int channel)
    {
        (Patch region, long[] shape) = (stack.Channel(channel), grid.Shape);
        while (shape.Aggregate((a, b) => a * b) > SampleLength
            && Enumerable.Range(0, shape.Length).Where(a => tiling.Halo[a] >= 0 && shape[a] > Math.Max(1, 4 * tiling.Halo[a])).OrderBy(a => shape[a])
                .LastOrDefault(-1) is >= 0 and int axis)
            shape[axis] = (shape[axis] + 1) / 2;
        Patch box = Enumerable.Range(0, Candidates)
            .Select(k => new Patch([.. shape.Select((n, a) => region.Start[a] + (long)(Patch.Spread(k, a) * (region.Shape[a] - n + 1)))], shape))
            .OrderBy(candidate => Recipe.Contrast(source.Read(candidate.Start, shape))).ElementAt(3 * Candidates / 4);

        RestoreOptions own = options with
        {
            Lambda = new([options.Lambda[channel]]),
            Sigma = new([options.Sigma[channel]]),
            Gain = new([options.Gain[channel]]),
            Iterations = new([options.Iterations[channel]]),
            TimeAxes = [],
            Progress = null,
            Memory = long.MaxValue,
        };
        using NdArray read = source.Read(box.Start, shape);
        Checkpoint? file = CheckpointOf(box, "sample");
        return OnDevice(read, file, y =>
        {
            Reconstruction sample = Reconstruct(y, box, channel, own with { OnlyChoose = true, Checkpoint = file });
            using NdArray spent = sample.Solution;
            RestoreOptions settled = own with { Preset = sample.Choice with { Warnings = [] }, Iterations = sample.Tuned.Iterations };
            return (Bare(sample), tiling.Settle(settled, sample, y));
        });
    }

    private (int Channel, RestoreSummary Part) Solve(long index, ArraySink? sink)
    {
        Patch picture = stack.Picture((int)(index / grid.Count));
        (Patch tile, Patch core) = grid[index % grid.Count];
        (tile, core) = (tile with { Start = [.. tile.Start.Zip(picture.Start, (a, b) => a + b)] },
            core with { Start = [.. core.Start.Zip(picture.Start, (a, b) => a + b)] });
        int channel = stack.ChannelOf(picture);
        Action<RestoreProgress>? progress = options.Progress is null ? null
            : now => options.Progress(new((index + now.Fraction) / Tiles, (int)index, (int)Tiles, now.Latest));

        // Left to itself, the collector lets the arrays of several tiles pile up.
        if (index > 0 && tiling.Bytes(tile.Shape) > 1 << 24)
            GC.Collect();
        using NdArray read = source.Read(tile.Start, tile.Shape);
        RestoreOptions own = chosen![channel].Options with { Progress = progress, Checkpoint = CheckpointOf(tile, "tile") };
        (Patch whole, Patch inner) = (tiling.ToResult(tile), tiling.ToResult(core));
        (RestoreSummary summary, NdArray kept) = OnDevice(read, own.Checkpoint, y =>
        {
            Reconstruction result = Reconstruct(y, tile, channel, own);
            using NdArray solution = result.Solution;
            NdArray part = solution.Slice([.. inner.Start.Zip(whole.Start, (a, b) => a - b)], inner.Shape);
            using NdArray? onGpu = part.Device.IsHost ? null : part;
            return (Bare(result), part.OnHost());
        });
        using (kept)
            sink?.Write(inner.Start, kept);
        return (channel, summary);
    }

    private Checkpoint? CheckpointOf(Patch region, string kind)
    {
        string name = $"{kind}-{string.Join('-', region.Start)}-{string.Join('x', region.Shape)}.tile";
        return options.Checkpoint is { } folder
            ? folder with { Path = Path.Join(folder.Path, name), KeepFile = true, HoldsResult = true }
            : null;
    }

    private Reconstruction Reconstruct(NdArray y, Patch region, int channel, RestoreOptions own)
    {
        Reconstruction result = tiling.Solve(y, region, channel, own);
        options.Cancellation.ThrowIfCancellationRequested();
        return result.Stop != StopReason.Diverged
            ? result
            : throw new ArithmeticException($"The solver's values overflowed in the tile at ({string.Join(", ", region.Start)}).");
    }

    /// <summary>Without its arrays.</summary>
    private static RestoreSummary Bare(Reconstruction result) =>
        new(result, result.Method, result.Solver, result.Tuned) { Center = result.Center, Warnings = result.Warnings };
}
