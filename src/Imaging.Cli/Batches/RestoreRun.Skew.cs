namespace Imaging.Cli;

// A skewed input, which is solved as it was scanned. Its result is set upright on the way to the files.
internal sealed partial class RestoreRun
{
    /// <summary>Null unless it is skewed.</summary>
    private readonly SkewedDeconvolution? skewed;

    /// <summary>Null unless the result is to be set upright.</summary>
    private Skew? Uprighting => batch.Restorer.Scan is { StaysRaw: false } ? skewed!.ResultSkew : null;

    private Space UprightSpace => Uprighting?.UprightSpace(task.ResultSpace) ?? task.ResultSpace;

    /// <summary>
    /// What is added in one piece by the spread input, and by upright copies of the result, its uncertainty and a report's input.
    /// </summary>
    private long UprightBytes
    {
        get
        {
            int others = (ErrorPath is null ? 0 : 1) + (batch.ReportOf(job) is null ? 0 : 1);
            long spread = skewed?.PlanesPerStep > 1 ? task.Data.Bytes : 0;
            return Uprighting is { } skew ? spread + skew.BytesFor(task.ResultSpace) + (others * UprightSpace.Bytes) : 0;
        }
    }

    /// <summary>A wrong direction spoils the whole result, so it is pointed out before the work.</summary>
    private void CheckSkew()
    {
        if (skewed is null)
            return;
        foreach (string warning in batch.Restorer.Scan!.Skew.Warnings(source).Concat(skewed.Warnings))
        {
            warnings.Add(warning);
            WarnNow(warning);
        }
    }

    /// <summary>What <see cref="Solve"/> gave, upright. The raw arrays are given up.</summary>
    private (Reconstruction Result, NdArray Pixels, NdArray? Errors) SetUpright(
        (Reconstruction Result, NdArray Pixels, NdArray? Errors) raw)
    {
        if (Uprighting is not { } skew || raw.Result.Stop is StopReason.Cancelled or StopReason.Diverged)
            return raw;
        using NdArray solution = raw.Result.Solution;
        using NdArray? errors = raw.Result.Uncertainty;
        Reconstruction upright = raw.Result.SetUpright(skew, Device.Cpu);
        return (upright, upright.Solution, upright.Uncertainty);
    }

    /// <summary>The input in the result's frame, for a report.</summary>
    private NdArray AsShown(NdArray pixels) => Uprighting is null ? pixels : batch.Restorer.Scan!.Skew.SetUpright(pixels);

    /// <summary>Stands between the tiles and a writer; null if they go straight to it.</summary>
    private UprightSink? SinkBefore(ImageWriter? writer, string? path) => Uprighting is { } skew && writer is not null
        ? new(skew, task.ResultSpace.To(writer.Space.Type), writer, path!)
        {
            // The last tile's arrays may still be waiting for the collector.
            Memory = Machine.Budget.Arrays / 2,
            Cancellation = task.Options.Cancellation,
        }
        : null;
}
