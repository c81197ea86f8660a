namespace Imaging;

/// <summary>
/// One channel's PSF for pictures of one shape, whose model is a <see cref="HazyConvolution"/>. The kernel that it lays may be
/// only its middle, which then sums to less than 1. It is shared, and must be left as it is.
/// </summary>
internal sealed class HazyPsf : Psf
{
    private readonly Psf source;
    private readonly Space picture;
    private readonly NdArray laid;
    private readonly KernelSplitter splitter;

    private HazyPsf(Psf source, Space picture, NdArray laid, KernelSplitter splitter, SplitKernel kernel)
    {
        this.source = source;
        this.picture = picture;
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

    private long[]? Start { get; init; }

    private long[] Lengths => [.. picture.AxesOf(AxisRole.Space).Select(axis => picture.Shape[axis])];

    /// <summary>A PSF with its haze split off; null if that does not pay, or is not accurate enough.</summary>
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
                return new(psf, picture, whole?.Reshape(search.Whole) ?? splitter.Near, splitter, kernel);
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
        return new(psf, picture, splitter.Near, splitter, splitter.Split([.. lengths.Select(length => length / 4)], workspace));
    }

    public override string? ToString() => source.ToString();

    /// <summary>All of the kernel that was split, as a new array.</summary>
    public NdArray LayWhole() => source.Lay(picture);

    /// <summary>How far a cut along an axis of the pictures is felt.</summary>
    public long Halo(int axis)
    {
        HazeLayout layout = Kernel.Layout;
        int own = Array.IndexOf(picture.AxesOf(AxisRole.Space), axis);
        return own < 0 ? 0 : layout.PitchOf(own) == 1 ? layout.Whole[own] / 2 : layout.Core[own] + HazyModel.Halo;
    }

    /// <summary>The same PSF for a part of its pictures, from some sample on along each space axis. It has no warnings.</summary>
    public HazyPsf At(long[] start) => new(source, picture, laid, splitter, Kernel) { Start = start };

    internal override NdArray Lay(Space space) => OnAxesOf(space, laid);

    internal override long[] ShapeIn(Space space) => ShapeOn(space, Kernel.Layout.Whole);

    internal override IEnumerable<string> Doubts(Space space) => Start is null ? source.Doubts(space) : [];

    /// <summary>It serves only an unknown boundary, and was clipped, if at all, when it was split.</summary>
    internal override BlurModel? ModelIn(Space picture, Boundary boundary, bool nonNegative = false) =>
        new HazyModel(new HazyConvolution(picture, Kernel), Start, Lengths);

    /// <summary>For a change that keeps a kernel's shape and suits any grid, as shrinking does.</summary>
    internal override Psf Reworked(Func<NdArray, NdArray> change)
    {
        KernelSplitter changed = splitter with { Near = change(splitter.Near), Binned = change(splitter.Binned) };
        using var workspace = new Workspace();
        return new HazyPsf(source, picture, changed.Near, changed, changed.Split(Kernel.Layout.Core, workspace));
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
}
