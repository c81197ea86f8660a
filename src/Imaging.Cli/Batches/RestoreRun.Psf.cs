namespace Imaging.Cli;

// A PSF that is found or fitted on the input before its plan is made, and the file that saves a PSF.
internal sealed partial class RestoreRun
{
    /// <summary>
    /// A blind search costs about this many steps of TV denoising on its crop, which has up to a million pixels.
    /// </summary>
    private const double SearchCost = 1500, SearchedPixels = 1 << 20;

    /// <summary>
    /// The PSF that was found in it, for other inputs. A search that failed is an error, since they would all suffer.
    /// </summary>
    public Psf Lend()
    {
        var settled = (DeconvolveTask)task;
        Reporter.Notes(job.Input, settled.Found!.Notes);
        Reporter.Warnings(job.Input, settled.Found.Warnings);
        return settled.Found.IsNone ? throw new ArgumentException("no blur was found in it.") : settled.Found.Psf;
    }

    private RestoreTask WithPsfSettled(RestoreTask asked)
    {
        if (asked is DeconvolveTask { Psf.Varies: true } && batch.PsfFiles is not null)
            throw new ArgumentException("--psf-out saves one PSF for each channel, but this blur varies from place to place.");
        string? format = Path.GetExtension(batch.PsfFiles?.PathOf(job))?.ToLowerInvariant();
        if (skewed?.PlanesPerStep > 1 && format is not (null or ".tif" or ".tiff"))
            throw new ArgumentException("--psf-out must name a TIFF here, since only a spacing tells of the PSF's added planes.");
        if (asked is not DeconvolveTask { SeeksPsf: true })
            return asked;
        double cost = SearchCost * Math.Min(1, SearchedPixels / asked.Data.Length);
        DeconvolveTask settled = Machine.Run(asked.Data, cost, SettleOn, warnings);
        notes.AddRange(settled.Found!.Notes);
        return settled;

        DeconvolveTask SettleOn(Device device)
        {
            var limited = (DeconvolveTask)asked.With(asked.Options with { Memory = Machine.Budget.ArraysOn(device) });
            return limited.SettlePsf(source, device);
        }
    }

    /// <summary>It is written before the result, so that an output which exists has its PSF.</summary>
    private void SavePsf(RestoreSummary result, Product product)
    {
        if (batch.PsfFiles is not { } files || !Leads)
            return;
        Psf psf = result.Psf!;
        Axis[] axes = [new Axis(psf.Channels, AxisRole.Batch), .. task.Data.Axes.Where(axis => axis.Role == AxisRole.Space)];
        NdArray kernel = psf.Realize(new Space(axes, ErrorSpace.Type));
        PsfCommand.FileOf(kernel, psf.Channels).Write(files.PathOf(job), SideFiles.Writing(batch.Files.Writing(job, product)));
    }
}
