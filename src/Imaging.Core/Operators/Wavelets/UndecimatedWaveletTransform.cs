using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The periodic wavelet transform at every shift, along the space axes. It is a Parseval frame: WᴴW = I, but WWᴴ is not.
/// The result has a new first axis of bands: the coarsest approximation, then each level's details, from coarse to fine.
/// </summary>
public sealed class UndecimatedWaveletTransform : LinearOperator
{
    private readonly Wavelet wavelet;
    private readonly Level[] levels;

    /// <param name="space">The domain, of any rank and size.</param>
    /// <param name="wavelet">By default, Daubechies' with 4 vanishing moments.</param>
    /// <param name="levels">
    /// By default, as many as a <see cref="WaveletTransform"/> has. Each adds 2ᵈ − 1 bands, for d axes.
    /// </param>
    public UndecimatedWaveletTransform(Space space, Wavelet? wavelet = null, int? levels = null)
        : this(space, wavelet ?? Wavelet.Default, WaveletLevels.Axes(space, levels))
    {
    }

    private UndecimatedWaveletTransform(Space space, Wavelet wavelet, int[][] axes)
        : base(space, new Space([new Axis(Bands(axes), AxisRole.Batch), .. space.Axes], space.Type, space.Device))
    {
        this.wavelet = wavelet;
        levels = new Level[axes.Length];
        for (int level = 0; level < levels.Length; level++)
        {
            FilterTerm[] terms =
                [.. wavelet.Terms.Select(term => term with { Shift = term.Shift << level, Weight = term.Weight / Math.Sqrt(2) })];
            levels[level] = new(
                [.. axes[level].Select(axis => new FilterBank(space, space.Shape, axis, terms))],
                [.. axes[level].Select(axis =>
                    new FilterBank(space, space.Shape, axis, [.. terms.Select(term => term.Transposed)]))],
                Bands(axes[(level + 1)..]) - 1);
        }
    }

    /// <summary>The number of levels.</summary>
    public int Levels => levels.Length;

    /// <summary>
    /// A real weight for each band, for the ℓ₁ norm: zero on the approximation, else 1/√2 for each split that led to
    /// the band. That norm is then the mean, over all shifts, of the orthogonal transform's, and shrinking by these
    /// weights is cycle spinning.
    /// </summary>
    public NdArray SparsityWeights()
    {
        var weights = new NdArray(Range.To(Range.Type.Real).Reshaped([Range.Shape[0], .. Domain.Shape.Select(_ => 1L)]));
        int splits = 0;
        foreach (Level level in levels)
        {
            splits += level.Analysis.Length;
            Space details = weights.Space.Reshaped([(1L << level.Analysis.Length) - 1]);
            weights.View(details, level.BandsBefore + 1).Fill(Math.Pow(2, -splits / 2.0));
        }

        return weights;
    }

    /// <inheritdoc/>
    public override string ToString() => $"{nameof(UndecimatedWaveletTransform)} ({wavelet})";

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        if (Levels == 0)
            x.Device.Copy(x, result);
        using var first = workspace.Rent(Domain, out NdArray even);
        using var second = workspace.Rent(Domain, out NdArray odd);
        for (int level = 0; level < Levels; level++)
        {
            NdArray coarser = level == Levels - 1 ? result : level % 2 == 0 ? even : odd;
            Walk(levels[level], 0, 0, x, coarser, result, forward: true, workspace);
            x = coarser;
        }
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        if (Levels == 0)
            y.Device.Copy(y, result);
        using var lease = workspace.Rent(Domain, out NdArray odd);
        NdArray coarser = y;
        for (int level = Levels - 1; level >= 0; level--)
        {
            NdArray finer = level % 2 == 0 ? result : odd;
            Walk(levels[level], 0, 0, finer, coarser, y, forward: false, workspace);
            coarser = finer;
        }
    }

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => new() { GramScale = 1 };

    private static long Bands(int[][] axes) => 1 + axes.Sum(level => (1L << level.Length) - 1);

    /// <summary>
    /// Splits a node of a level's tree of filters down to its leaves, which are the coarser approximation and the detail
    /// bands; or joins it from them. The path has a bit for each split above the node, which is set for the high-pass filter.
    /// </summary>
    private void Walk(
        Level level, int split, int path, NdArray node, NdArray coarser, NdArray bands, bool forward, Workspace workspace)
    {
        if (split == level.Analysis.Length - 1)
        {
            long leaf = (level.BandsBefore + (2 * path)) * Domain.Scalars;
            Filter(path == 0 ? new(coarser) : new(bands, leaf), new(bands, leaf + Domain.Scalars));
            return;
        }

        using var first = workspace.Rent(Domain, out NdArray lows);
        using var second = workspace.Rent(Domain, out NdArray highs);
        if (forward)
            Filter(new(lows), new(highs));
        Walk(level, split + 1, 2 * path, lows, coarser, bands, forward, workspace);
        Walk(level, split + 1, (2 * path) + 1, highs, coarser, bands, forward, workspace);
        if (!forward)
            Filter(new(lows), new(highs));

        void Filter(Band low, Band high)
        {
            if (forward)
                level.Analysis[split].Apply(new(node), new(node), low, high);
            else
                level.Synthesis[split].Apply(low, high, new(node), new(node));
        }
    }

    /// <summary>A level's filters for each axis, and the number of coarser levels' detail bands.</summary>
    private sealed record Level(FilterBank[] Analysis, FilterBank[] Synthesis, long BandsBefore);
}
