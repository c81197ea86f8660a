using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// One channel's PSF for pictures of one shape, whose model is a <see cref="HazyConvolution"/>. The kernel that it lays may be
/// only its middle, which then sums to less than 1. It is shared, and must be left as it is.
/// </summary>
internal sealed class HazyPsf : Psf
{
    /// <summary>How far beyond the core's reach a cut is felt.</summary>
    private const int HazeHalo = 28;

    private readonly Psf source;
    private readonly NdArray laid;
    private readonly KernelSplitter splitter;

    private HazyPsf(Psf source, NdArray laid, KernelSplitter splitter, SplitKernel kernel)
    {
        this.source = source;
        this.laid = laid;
        this.splitter = splitter;
        Kernel = kernel;
    }

    public SplitKernel Kernel { get; }

    public override bool IsOptical => source.IsOptical;

    /// <summary>Whether the kernel that it lays is all of it.</summary>
    public bool IsLaidWhole => splitter.HoldsWhole;

    /// <summary>The memory that it holds.</summary>
    public long Bytes => laid.Space.Bytes + splitter.Binned.Space.Bytes + Kernel.Core.Space.Bytes + Kernel.Haze.Space.Bytes
        + (splitter.Near.Overlaps(laid) ? 0 : splitter.Near.Space.Bytes);

    /// <summary>For a tile, its first sample along each space axis, and the lengths of the picture that it is cut from.</summary>
    private (long[] Start, long[] Whole)? Tile { get; init; }

    /// <summary>A measured or optical PSF with its haze split off; null if that does not pay, or is not accurate enough.</summary>
    /// <param name="psf">Of one channel.</param>
    /// <param name="picture">The space of one picture.</param>
    /// <param name="clips">Whether its negative values count as zero.</param>
    /// <param name="error">If it is wide but not smooth enough, the least error of a split that pays.</param>
    public static HazyPsf? Of(Psf psf, Space picture, bool clips, out double? error)
    {
        error = null;
        if (picture.AxesOf(AxisRole.Space).Length < 2)
            return null;
        NdArray? whole = psf.IsOptical ? null : psf.Lay(picture);
        var search = new CoreSearch(picture, whole is null ? psf.ShapeIn(picture) : [.. whole.Shape]);
        foreach (int pitch in search.Pitches)
        {
            KernelSplitter splitter = KernelSplitter.InParts(psf, picture, search.Whole, pitch)
                ?? KernelSplitter.Of(Clipped(whole ??= psf.Lay(picture), clips).Reshape(search.Whole), pitch);
            if (search.Best(splitter) is { } kernel)
                return new(psf, whole ?? OnAxesOf(picture, splitter.Near), splitter, kernel);
        }

        error = double.IsFinite(search.LeastError) ? search.LeastError : null;
        return null;
    }

    /// <summary>A small PSF with the smallest core, however inaccurate that is.</summary>
    public static HazyPsf Miniature(Psf psf, Space picture)
    {
        NdArray whole = psf.Lay(picture);
        long[] lengths = [.. picture.AxesOf(AxisRole.Space).Select(axis => whole.Shape[axis])];
        var splitter = KernelSplitter.Of(whole.Reshape(lengths), pitch: 3);
        using var workspace = new Workspace();
        return new(psf, whole, splitter, splitter.Split([.. lengths.Select(length => length / 4)], workspace));
    }

    public override string? ToString() => source.ToString();

    /// <summary>How far a cut along an axis of the pictures is felt.</summary>
    public long Halo(int axis)
    {
        HazeLayout layout = Kernel.Layout;
        int own = Array.IndexOf(laid.Space.AxesOf(AxisRole.Space), axis);
        return own < 0 ? 0 : layout.PitchOf(own) == 1 ? layout.Whole[own] / 2 : layout.Core[own] + HazeHalo;
    }

    /// <summary>The same PSF for a tile.</summary>
    /// <param name="start">Its first sample along each space axis.</param>
    /// <param name="whole">The lengths of the picture that it is cut from.</param>
    public HazyPsf At(long[] start, long[] whole) => new(source, laid, splitter, Kernel) { Tile = (start, whole) };

    internal override NdArray Lay(Space space) => laid;

    internal override long[] ShapeIn(Space space) => ShapeOn(space, Kernel.Layout.Whole);

    internal override IEnumerable<string> Doubts(Space space) => source.Doubts(space);

    internal override BlurModel? ModelIn(Space picture, Boundary boundary, bool nonNegative = false) =>
        new HazyModel(new HazyConvolution(picture, Kernel), this);

    /// <summary>For a change that keeps a kernel's shape and suits any grid, as shrinking does.</summary>
    internal override Psf Reworked(Func<NdArray, NdArray> change)
    {
        KernelSplitter changed = splitter with { Near = change(splitter.Near), Binned = change(splitter.Binned) };
        using var workspace = new Workspace();
        return new HazyPsf(source, changed.Near.Reshape(laid.Space), changed, changed.Split(Kernel.Layout.Core, workspace))
        {
            Tile = Tile,
        };
    }

    private static NdArray Clipped(NdArray kernel, bool clips)
    {
        if (!clips || kernel.Min() >= 0)
            return kernel;
        NdArray clipped = kernel.Clamp(0, double.PositiveInfinity);
        return clipped.SetScaled(1 / clipped.Sum(), clipped);
    }

    private static NdArray OnAxesOf(Space picture, NdArray kernel) =>
        kernel.Reshape(picture.WithShape(ShapeOn(picture, [.. kernel.Shape])).To(kernel.Type).To(kernel.Device));

    /// <summary>Lengths along the space axes, as a shape with a space's rank.</summary>
    private static long[] ShapeOn(Space space, long[] lengths)
    {
        int[] axes = space.AxesOf(AxisRole.Space);
        return [.. space.Shape.Select((_, axis) => Array.IndexOf(axes, axis) is >= 0 and int own ? lengths[own] : 1)];
    }

    private sealed class HazyModel(HazyConvolution blur, HazyPsf psf) : BlurModel(blur, blur.Margins)
    {
        public override NdArray Apply(NdArray x, NdArray result, NdArray spare, Workspace workspace) =>
            blur.Apply(x, result, spare, workspace);

        /// <summary>
        /// A step of Richardson–Lucy is divided by the light that is seen. A tile sees less of the haze, so it would run ahead of
        /// its neighbours and of the whole. The rest is added as if it fitted. That fades out over the halo, where the tile's
        /// own data must tell what lies beyond it.
        /// </summary>
        public override void AddSeenElsewhere(NdArray sensitivity)
        {
            if (psf.Tile is not (long[] start, long[] whole))
                return;
            int[] spatial = blur.Range.AxesOf(AxisRole.Space);
            using var once = new Workspace();
            Add(1, axis => axis.Seen(-StartOn(axis), EndOn(axis), place => Inside(axis, place)));
            Add(-1, axis => axis.Seen(0, axis.Length, place => Inside(axis, place)));

            long StartOn(HazeAxis axis) => start[Array.IndexOf(spatial, axis.Index)];

            long EndOn(HazeAxis axis) => whole[Array.IndexOf(spatial, axis.Index)] - StartOn(axis);

            double Inside(HazeAxis axis, long place)
            {
                long fromFirstCut = StartOn(axis) > 0 ? place : int.MaxValue;
                long fromLastCut = EndOn(axis) > axis.Length ? axis.Length - 1 - place : int.MaxValue;
                return Math.Clamp(Math.Min(fromFirstCut, fromLastCut) / (double)(axis.Core + HazeHalo), 0, 1);
            }

            void Add(double sign, Func<HazeAxis, LineMatrix> along)
            {
                var seen = new SeparableMatrix(blur.Domain, blur.Axes.Select(along));
                using NdArray haze = OnAxesOf(blur.Range, sign * psf.Kernel.Haze).To(seen.Range.Type).On(seen.Range.Device);
                using NdArray taps = BoxMap.Repeating(haze.Shape, seen.Range).Run(haze, NdArray.Uninitialized(seen.Range));
                seen.AddAdjoint(taps, sensitivity, once);
            }
        }
    }
}
