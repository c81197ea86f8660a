namespace Imaging;

/// <summary>Finds the cheapest split of a PSF that is accurate enough, among those that save enough.</summary>
internal sealed class CoreSearch
{
    /// <summary>The largest <see cref="SplitKernel.Error"/> allowed. In simulated stacks, 2 % cost up to 0.04 dB.</summary>
    public const double MostError = 0.015;

    /// <summary>A split must make a solver's arrays this many times smaller.</summary>
    private const double LeastSaving = 1.5;

    /// <summary>The saving is judged on a picture no wider than this, since a larger one may be solved in tiles.</summary>
    private const long TileSide = 256;

    /// <summary>With less of the kernel's energy in the core, the rest is the blur itself, and no haze.</summary>
    private const double LeastInCore = 0.5;

    private const int FinePitch = 5, WidePitch = 9;

    /// <summary>From this width on, the haze's grid at the fine pitch would be larger than a tile.</summary>
    private const long WideKernel = 768;

    /// <summary>The radii of the cores. A smaller one cost 0.1 dB even where its error was small.</summary>
    private static readonly long[] Depths = [6, 8, 12, 16, 24], Radii = [20, 24, 32, 40, 48];

    private readonly Space tile;
    private readonly double exactBytes;

    /// <param name="picture">The space of one picture, with at least two space axes.</param>
    /// <param name="shape">The kernel's, with that space's rank.</param>
    public CoreSearch(Space picture, long[] shape)
    {
        int[] axes = picture.AxesOf(AxisRole.Space);
        Whole = [.. axes.Select(axis => shape[axis])];
        tile = picture.WithShape(
            [.. picture.Shape.Select((n, axis) => axis >= axes[^2] && axes.Contains(axis) ? Math.Min(n, TileSide) : n)]);
        exactBytes = tile.Shape.Zip(shape, (length, span) => length + span - 1.0).Aggregate((a, b) => a * b) * tile.Type.Bytes;
    }

    /// <summary>The kernel's lengths along the space axes.</summary>
    public long[] Whole { get; }

    /// <summary>Those to try, the cheapest first; none if the kernel is too small for any split to pay.</summary>
    public int[] Pitches => !Pays(CoreOf(Depths[0], Radii[0]), FinePitch) ? []
        : Whole[^2..].Max() >= WideKernel ? [WidePitch, FinePitch] : [FinePitch];

    /// <summary>The least error of the splits that were tried, and that pay.</summary>
    public double LeastError { get; private set; } = double.PositiveInfinity;

    /// <summary>Null if none will do. A larger core errs less, so it walks along the edge of those that pass.</summary>
    public SplitKernel? Best(KernelSplitter splitter)
    {
        using var workspace = new Workspace();
        double energy = splitter.Near.Dot(splitter.Near);
        SplitKernel? best = null;
        int widest = Radii.Length - 1;
        foreach (long depth in Depths.DistinctBy(depth => CoreOf(depth, 0).Sum()))
        {
            for (; widest >= 0; widest--)
            {
                long[] core = CoreOf(depth, Radii[widest]);
                if (!Pays(core, splitter.Pitch) || Cost(core, splitter.Pitch) >= best?.Layout.Extent(tile))
                    continue;
                SplitKernel split = splitter.Split(core, workspace);
                LeastError = Math.Min(LeastError, split.Error);
                if (split.Error > MostError || split.Core.Dot(split.Core) < LeastInCore * energy)
                    break;
                best = split;
            }
        }

        return best;
    }

    private long[] CoreOf(long depth, long radius) =>
        [.. Whole.Select((length, axis) => Math.Min(length / 2, axis < Whole.Length - 2 ? depth : radius))];

    private long Cost(long[] core, int pitch) => new HazeLayout(Whole, core, pitch).Extent(tile);

    private bool Pays(long[] core, int pitch) => LeastSaving * Cost(core, pitch) <= exactBytes;
}
