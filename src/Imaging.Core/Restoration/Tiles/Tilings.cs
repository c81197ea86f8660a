using Imaging.Tomography;

namespace Imaging;

/// <summary>The tiling of each reconstruction that has one.</summary>
internal static class Tilings
{
    public static Tiling Denoising(Space space, RestoreOptions options, RestoreMethod method) => new(
        space,
        [.. space.Axes.Select(axis => axis.Role == AxisRole.Space ? PriorHalo(method) : -1)],
        shape => Footprint.Of(Shaped(space, shape), method, options, null, inverts: false),
        (y, _, _, own) => Restore.Denoise(y, own))
    {
        LargestShare = method == RestoreMethod.TotalVariation ? 0.5 : Footprint.LargestShare,
        Settle = WithRange,
    };

    public static Tiling Deconvolution(Space space, PictureStack stack, Psf psf, DeconvolveOptions options, RestoreMethod method)
    {
        Space picture = stack.PictureSpace(space);
        var kernels = new ChannelKernels(psf, new Resampling(picture, 1), stack.Channels);
        NdArray[] laid = [.. Enumerable.Range(0, stack.Channels).Select(channel => kernels[channel].Lay(picture))];
        long[] widest = [.. space.Shape.Select((_, a) => laid.Max(kernel => kernel.Shape[a]))];
        return new(
            space,
            [.. space.Axes.Select((axis, a) => axis.Role != AxisRole.Space || options.Boundary == Boundary.Periodic ? -1
                : PriorHalo(method) + laid.Max(kernel => BlurHalo(kernel, a)))],
            shape => Footprint.Of(Shaped(space, shape), method, options, widest, inverts: true),
            (y, region, channel, own) => Restore.Deconvolve(y, kernels[channel], (DeconvolveOptions)own with
            {
                Background = new([options.Background[channel]]),
                BackgroundImage = options.BackgroundImage is { } dark ? Part(dark, space, region) : null,
            }))
        {
            Settle = WithRange,
            Warnings = kernels.Warnings,
        };
    }

    /// <summary>Slabs of detector rows. A row is a slice, so only Paganin's filter reaches across a cut.</summary>
    public static Tiling Scan(Space space, CtOptions options, RestoreMethod method)
    {
        (long size, Space frame) = (options.Size ?? space.Shape[2], space.Reshaped(space.Shape.AsSpan(1..)));
        NdArray? flats = options.Flats is null ? null : FlatField.Stacked(options.Flats, frame, "flats");
        NdArray? darks = options.Darks is null ? null : FlatField.Stacked(options.Darks, frame, "darks");
        NdArray? Rows(NdArray? all, Patch region) => all?.Slice([0, .. region.Start[1..]], [all.Shape[0], .. region.Shape[1..]]);
        long slice = CtRecipe.BytesFor(space.Reshaped([size, size]), space.Bytes / space.Shape[1], method, options);
        double? open = null;
        return new(
            space.Reshaped([space.Shape[1], size, size]),
            [-1, (long)Math.Ceiling(8 * (options.Paganin ?? 0)), -1],
            shape => slice + (shape[1] * space.Type.ScalarBytes * (((options.IsRaw ? 14 : 4) * shape[0] * shape[2]) + (2 * size * size))),
            (y, region, _, own) =>
            {
                // Without flats, the level of the open beam is a choice like any other, and the first slab is the sample.
                (NdArray? flat, NdArray? dark) = (Rows(flats, region), Rows(darks, region));
                if (options.IsRaw && flat is null)
                {
                    Space slab = y.Space.Reshaped(region.Shape.AsSpan(1));
                    NdArray shut = dark is null ? new NdArray(slab) : FlatField.Median(dark, slab.To(y.Device.Widest), "darks");
                    open ??= FlatField.OpenBeam(y, []) - shut.Mean();
                    flat = shut + open.Value;
                }

                return Ct.Reconstruct(y, (CtOptions)own with { Flats = flat, Darks = dark });
            })
        {
            LargestShare = 0.5,
            ToResult = region => new([region.Start[1], 0, 0], [region.Shape[1], size, size]),
            Settle = (own, sample, _) =>
                (CtOptions)own with { Geometry = options.Geometry with { Center = sample.Center }, Truncated = sample.Truncated },
            Warnings = options.IsRaw && flats is null ? ["There are no flats, so the open beam was taken from the brightest pixel of one slab."] : [],
        };
    }

    private static RestoreOptions WithRange(RestoreOptions options, Reconstruction _, NdArray sample) =>
        options with { Preset = options.Preset! with { Range = PlugAndPlay.RangeOf(sample) } };

    private static Space Shaped(Space space, long[] shape) => new(space.Axes.Zip(shape, (axis, length) => axis with { Length = length }), space.Type);

    /// <summary>A denoiser sees a fixed distance. Total variation has no such limit, but its pull fades within a few edges.</summary>
    private static long PriorHalo(RestoreMethod method) => method switch
    {
        RestoreMethod.RichardsonLucy => 4,
        RestoreMethod.Bm3d or RestoreMethod.Network or RestoreMethod.PlugAndPlay => 48,
        _ => 24,
    };

    /// <summary>
    /// From the distance that holds nine tenths of the light. What comes from further is smooth, and a tile's unknown margin explains it.
    /// </summary>
    private static long BlurHalo(NdArray kernel, int axis)
    {
        double[] profile = Host.Read(
            kernel.Abs().Transpose([axis, .. Enumerable.Range(0, kernel.Space.Rank).Where(a => a != axis)]).Reshape(kernel.Shape[axis], -1).Sum(1));
        (int middle, double total) = (profile.Length / 2, profile.Sum());
        int reach = Enumerable.Range(0, middle + 1)
            .First(r => r == middle || profile[(middle - r)..Math.Min(profile.Length, middle + r + 1)].Sum() >= 0.9 * total);
        return profile.Length == 1 ? 0 : Math.Min(reach + 16, 6 * (reach + 1));
    }

    /// <summary>A region of a picture that has all of a space's axes, or only its last space axes.</summary>
    private static NdArray Part(NdArray picture, Space space, Patch region)
    {
        int[] axes = picture.Space.Rank == space.Rank
            ? [.. Enumerable.Range(0, space.Rank)]
            : [.. space.AxesOf(AxisRole.Space).TakeLast(picture.Space.Rank)];
        return axes.Length == picture.Space.Rank
            && axes.Index().All(pair => picture.Shape[pair.Index] == 1 || picture.Shape[pair.Index] == space.Shape[pair.Item])
            ? picture.Slice([.. axes.Select((a, own) => picture.Shape[own] == 1 ? 0 : region.Start[a])],
                [.. axes.Select((a, own) => Math.Min(picture.Shape[own], region.Shape[a]))])
            : throw new ArgumentException(
                $"The background is {string.Join('×', picture.Shape)}, but the picture is {string.Join('×', space.Shape)}.");
    }
}
