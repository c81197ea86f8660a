using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The orthogonal, periodic wavelet transform along the space axes. Each level splits the approximation, at the array's
/// first corner, into a smaller one followed by its details along each axis. An odd length's last sample joins the next
/// approximation as it is.
/// </summary>
public sealed class WaveletTransform : LinearOperator
{
    private readonly Wavelet wavelet;
    private readonly Level[] levels;
    private readonly long[] coarsest;

    /// <param name="space">The domain and the range, of any rank and size.</param>
    /// <param name="wavelet">By default, Daubechies' with 4 vanishing moments.</param>
    /// <param name="levels">
    /// By default 4, or fewer to leave 16 samples on the longest axis. An axis drops out when it has one sample left.
    /// </param>
    public WaveletTransform(Space space, Wavelet? wavelet = null, int? levels = null)
        : base(space, space)
    {
        this.wavelet = wavelet ?? Wavelet.Default;
        coarsest = [.. space.Shape];
        List<Level> made = [];
        foreach (int[] axes in WaveletLevels.Axes(space, levels))
        {
            long[] box = [.. coarsest];
            made.Add(new([.. axes.Select(axis => new Split(space, box, axis, this.wavelet))], FilterBank.Copying(space, box)));
            foreach (int axis in axes)
                coarsest[axis] = (box[axis] + 1) / 2;
        }

        this.levels = [.. made];
    }

    /// <summary>The number of levels.</summary>
    public int Levels => levels.Length;

    /// <summary>
    /// Real weights for the ℓ₁ norm of the coefficients: zero on the coarsest approximation, and one elsewhere.
    /// </summary>
    public NdArray SparsityWeights()
    {
        var weights = NdArray.Full(Range.To(Range.Type.Real), 1);
        using var zeros = new NdArray(weights.Space.Reshaped(coarsest));
        weights.SetSlice(new long[Range.Rank], zeros);
        return weights;
    }

    /// <inheritdoc/>
    public override string ToString() => $"{nameof(WaveletTransform)} ({wavelet})";

    /// <summary>
    /// The transform on another grid, for cycle spinning: each bit of <paramref name="phases"/> moves one split by a sample.
    /// </summary>
    internal void Analyze(NdArray x, NdArray result, ulong phases, Workspace workspace)
    {
        if (Levels == 0)
            x.CopyTo(result);
        for (int level = 0; level < Levels; level++)
            Run(level, level == 0 ? x : result, result, phases, forward: true, workspace);
    }

    /// <summary>The inverse of <see cref="Analyze"/>, in place.</summary>
    internal void Synthesize(NdArray coefficients, ulong phases, Workspace workspace)
    {
        for (int level = Levels - 1; level >= 0; level--)
            Run(level, coefficients, coefficients, phases, forward: false, workspace);
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => Analyze(x, result, 0, workspace);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        y.CopyTo(result);
        Synthesize(result, 0, workspace);
    }

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => new() { GramScale = 1, CoGramScale = 1 };

    /// <summary>One level's splits, which commute. They go to and fro between the result and a scratch array.</summary>
    private void Run(int level, NdArray from, NdArray result, ulong phases, bool forward, Workspace workspace)
    {
        using var lease = workspace.Rent(Domain, out NdArray scratch);
        Split[] splits = levels[level].Splits;
        NdArray to = from != result && splits.Length % 2 == 1 ? result : scratch;
        for (int s = 0; s < splits.Length; s++)
        {
            splits[s].Run(from, to, (int)(phases >> ((level * levels[0].Splits.Length) + s)) & 1, forward);
            (from, to) = (to, to == result ? scratch : result);
        }

        if (from != result)
            levels[level].Copy.Apply(new(from), new(result));
    }

    private sealed record Level(Split[] Splits, FilterBank Copy);

    /// <summary>One axis of one level.</summary>
    private sealed class Split
    {
        private readonly Lazy<(FilterBank Analysis, FilterBank Synthesis)>[] byPhase;
        private readonly FilterBank? carry;
        private readonly long stride, pairs, details;

        public Split(Space space, long[] box, int axis, Wavelet wavelet)
        {
            (stride, pairs, details) = (space.Stride(axis) * space.Type.Parts, box[axis] / 2, (box[axis] + 1) / 2);
            carry = details > pairs ? FilterBank.Copying(space, Shape(1)) : null;
            byPhase = [new(Banks(0)), new(() => Banks(1))];

            long[] Shape(long length) => [.. box.Select((own, a) => a == axis ? length : own)];

            (FilterBank, FilterBank) Banks(int phase)
            {
                FilterTerm[] terms = [.. wavelet.Terms.Select(
                    t => t with { Source = (int)(t.Shift + phase) & 1, Shift = (t.Shift + phase) >> 1 })];
                return (new(space, Shape(pairs), axis, terms, sourceStep: 2),
                    new(space, Shape(pairs), axis, [.. terms.Select(term => term.Transposed)], targetStep: 2));
            }
        }

        public void Run(NdArray from, NdArray to, int phase, bool forward)
        {
            if (forward)
            {
                byPhase[phase].Value.Analysis.Apply(new(from), new(from, stride), new(to), new(to, details * stride));
                carry?.Apply(new(from, 2 * pairs * stride), new(to, pairs * stride));
            }
            else
            {
                byPhase[phase].Value.Synthesis.Apply(new(from), new(from, details * stride), new(to), new(to, stride));
                carry?.Apply(new(from, pairs * stride), new(to, 2 * pairs * stride));
            }
        }
    }
}
