using Imaging.Kernels;

namespace Imaging;

/// <summary>Finds or refines a task's PSF, for each channel on a crop of its middle picture.</summary>
/// <param name="task">Its PSF is blind, or is to be fitted.</param>
/// <param name="data">The task's data.</param>
/// <param name="device">Where the work is done.</param>
internal sealed class PsfSearch(DeconvolveTask task, ArraySource data, Device device)
{
    /// <summary>The longest sides of a crop: for a blind search, and for a fit in a plane and in a stack.</summary>
    private const int BlindSide = 1024, PlaneSide = 512, StackSide = 256, StackPlanes = 64;

    /// <summary>A crop is this many times as long as a blur whose size is given.</summary>
    private const int SidePerSize = 6;

    /// <summary>The arrays of a crop's size that a blind search holds at once.</summary>
    private const int BlindArrays = 56;

    /// <summary>JPEG scatters saturated values below the ceiling, so this share of it counts as clipped.</summary>
    private const double NearCeiling = 0.98;

    /// <summary>Until the blur is known, a point is taken to be this wide, and a sharper one for a hot pixel.</summary>
    private const double PointSigma = 0.5;

    private readonly DeconvolveOptions options = (DeconvolveOptions)task.Options;
    private readonly Psf asked = task.Psf!;

    /// <summary>Refuses a search that cannot be made on some data.</summary>
    public static void Check(Psf? psf, Space data, int factor, DeconvolveOptions options)
    {
        if (psf is not BlindPsf && !options.FitsPsf)
            return;
        long[] sides = [.. data.AxesOf(AxisRole.Space).Select(axis => data.Shape[axis])];
        Refuse.If(factor > 1, "An upscaling cannot find or fit its PSF. Deconvolve first, or give the PSF.");
        Refuse.If(data.IsComplex || sides.Length < 2, "A PSF can be found or fitted only in real pictures and stacks.");
        if (psf is not BlindPsf blind)
        {
            Refuse.If(psf!.Varies, "A PSF that varies cannot be fitted. Fit one depth on a crop.");
            Refuse.If(!PsfFit.CanFit(psf), "Only a described PSF has numbers to fit, such as gaussian:2 or widefield:….");
            return;
        }

        Refuse.If(options.FitsPsf, "A PSF that is found from the picture (auto) has no numbers to fit as well.");
        Refuse.If(
            sides[..^2].Any(length => length > 1),
            "The blur can be found (auto) only in a photograph. For a stack, describe the optics and fit them (--fit-psf), "
            + "or measure beads (psf --beads).");
        long shorter = sides[^2..].Min();
        Refuse.If(
            shorter < BlindEstimate.LeastSide,
            $"The blur can be found (auto) only in a picture of at least {BlindEstimate.LeastSide} pixels each way.");
        Refuse.If(
            blind.Size > shorter / 3,
            $"A blur of {blind.Size} pixels is too large to be found in this picture, which allows {shorter / 3}.");
    }

    public FoundPsf Run()
    {
        FoundPsf found = FoundPsf.Join([.. Enumerable.Range(0, task.Layout.Channels).SelectMany(OfChannel)]);
        int moments = task.Layout.Pictures / task.Layout.Channels;
        if (moments == 1 || asked is not BlindPsf)
            return found;
        string caution = $"The blur was sought in the middle one of {moments} time points, and serves them all. "
            + "If the camera shook differently in each, deconvolve them as separate files.";
        return found with { Warnings = [.. found.Warnings, caution] };
    }

    /// <summary>One PSF; or, for a description with values for each colour of a picture, one for each.</summary>
    private FoundPsf[] OfChannel(int channel)
    {
        Patch picture = task.Layout.MiddlePicture(task.Layout.Channel(channel));
        long[] shape = [.. picture.Shape.Select((length, axis) => Math.Min(length, LongestSide(axis)))];
        long pixels = Patch.LengthOf([.. task.Data.AxesOf(AxisRole.Space).Select(axis => shape[axis])]);
        long needed = BlindArrays * pixels * task.Data.Type.Bytes;
        if (asked is BlindPsf && needed > options.Memory)
            throw MemoryRefusal.Of(needed, options.Memory.Value, "Allow more for the search for the blur, or give the PSF.");

        Patch crop = TellingCrop.Of(data, picture, shape, options.Saturation);
        using NdArray stored = Mended(new Excerpt(task.Data, channel, [crop]));
        using NdArray light = options.SrgbWhite is { } white ? Srgb.Decode(stored, white) : stored.Reshape(stored.Space);
        if (asked is BlindPsf blind)
            return [Blindly(stored, light, blind.Size)];
        NdArray colours = ByColour(light), grey = colours.Mean(0);
        return colours.Shape[0] > 1 && asked.Channels > 1
            ? [.. Enumerable.Range(0, asked.Channels).Select(own => Fitted(own, colours.View(grey.Space, own * grey.Length)))]
            : [Fitted(channel, grey)];

        FoundPsf Fitted(int which, NdArray part) => PsfFit.OnData(asked.ForChannel(which), part, options.Cancellation);
    }

    private long LongestSide(int axis)
    {
        int[] axes = task.Data.AxesOf(AxisRole.Space);
        if (!axes.Contains(axis))
            return long.MaxValue;
        if (asked is BlindPsf blind)
            return Math.Max(BlindSide, SidePerSize * (blind.Size ?? 0L));
        if (axis < axes[^2])
            return StackPlanes;
        return task.Data.ExtendedAxes > 2 ? StackSide : PlaneSide;
    }

    /// <summary>A crop on the device, corrected by the sensor's frames and with its bad samples filled in.</summary>
    private NdArray Mended(Excerpt crop)
    {
        RestoreTask part = task.With(asked is BlindPsf ? Psf.Gaussian(PointSigma) : asked).Narrow(crop);
        using NdArray read = crop.Read(data);
        using NdArray placed = read.Reshape(part.Data.To(read.Device)).To(device);
        using NdArray screened = part.Screen(placed);
        return GaussianSmoothing.Fill(screened);
    }

    private FoundPsf Blindly(NdArray stored, NdArray light, int? size)
    {
        using NdArray grey = Plane(ByColour(light).Mean(0));
        using NdArray? encoded = options.SrgbWhite is null ? null : Plane(ByColour(stored).Mean(0));
        using NdArray clipped = Plane(ByColour(stored).Max(0));
        clipped.SetMapped<RealKernels.Above>(clipped, NearCeiling * options.Saturation ?? double.PositiveInfinity);
        (EstimatedPsf? psf, bool isSharp) =
            BlindEstimate.Run(grey, encoded, clipped.Max() > 0 ? clipped : null, size, options.Cancellation);
        if (psf is not null)
        {
            int width = KernelShape.Span(psf.Kernel, 1), height = KernelShape.Span(psf.Kernel, 0);
            return new(psf) { Notes = [$"A blur was found that is {width} pixels wide and {height} high."] };
        }

        var none = new FoundPsf(Psf.Gaussian(0, 0)) { IsNone = true };
        return isSharp
            ? none with { Notes = ["The picture is sharp, at least in part, so no blur was undone."] }
            : none with
            {
                Warnings =
                [
                    "The search for the blur failed, so none was undone: no kernel that was found agrees with the picture's "
                    + "spectrum. It may have too few edges, or a blur that differs from place to place. Try a part with clear "
                    + "edges (--crop), give the blur's size (auto:SIZE), or describe it and fit that (--fit-psf).",
                ],
            };
    }

    /// <summary>A new array with the colours along its first axis, and then the space axes.</summary>
    private static NdArray ByColour(NdArray picture)
    {
        int[] axes = picture.Space.AxesOf(AxisRole.Space), others = [.. Enumerable.Range(0, picture.Space.Rank).Except(axes)];
        var colours = new Axis(Patch.LengthOf([.. others.Select(axis => picture.Shape[axis])]), AxisRole.Channel);
        var space = new Space([colours, .. axes.Select(axis => picture.Space.Axes[axis])], picture.Type, picture.Device);
        return picture.Transpose([.. others, .. axes]).Reshape(space);
    }

    /// <summary>The same samples as a plane without a spacing.</summary>
    private static NdArray Plane(NdArray picture) =>
        picture.Reshape(new Space([new Axis(picture.Shape[^2]), new Axis(picture.Shape[^1])], picture.Type, picture.Device));
}
