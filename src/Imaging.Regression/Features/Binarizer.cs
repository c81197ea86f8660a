namespace Imaging.Regression;

/// <summary>
/// Turns each feature into a block of marks for the quantile bin that it falls in. With <see cref="Binarsity"/>, a linear model
/// then finds a step function of each feature, and its few cut points (Alaya et al., 2019).
/// </summary>
public sealed class Binarizer
{
    private readonly double[][] cuts;

    /// <param name="samples">(sample, feature).</param>
    /// <param name="bins">The most for a feature. One with few distinct values has fewer.</param>
    public Binarizer(NdArray samples, int bins = 10)
    {
        if (samples.RequireReal("Binarising").RequireFinite("The design").Space.Rank != 2 || bins < 2)
            throw new ArgumentException($"Binarising needs a matrix and at least 2 bins, unlike {samples.Space} and {bins}.");
        IEnumerable<double[]> columns = Host.Read(samples.Transpose(1, 0)).Chunk((int)samples.Shape[0]);
        cuts = [.. columns.Select(column => CutsOf(column, bins))];
    }

    /// <summary>For each feature, the values at which a new bin begins.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Cuts => cuts;

    /// <summary>The total variation within each block, whose coefficients must sum to zero. Its prox is exact.</summary>
    public Functional Binarsity => new ZeroSumVariation([.. cuts.Select(own => own.Length + 1)]);

    /// <summary>The sparse design of any samples with the same features.</summary>
    public Design Transform(NdArray samples)
    {
        if (samples.Shape is not [long n, long p] || p != cuts.Length)
            throw new ArgumentException($"The samples must be a matrix of {cuts.Length} columns, unlike {samples.Space}.");
        int[] starts = [.. cuts.Select((_, j) => cuts.Take(j).Sum(own => own.Length + 1))];
        int[] columns = [.. Host.Read(samples.RequireFinite("The design")).Select((value, i) => ColumnOf(value, i % p))];
        int[] rows = [.. columns.Select((_, i) => (int)(i / p))];
        Space coefficients = samples.Space.Reshaped([starts[^1] + cuts[^1].Length + 1]);
        NdArray ones = NdArray.Full(samples.Space.Reshaped([columns.Length]), 1);
        return new(MatrixOperator.Sparse(coefficients, samples.Space.Reshaped([n]), rows, columns, ones)) { HoldsBins = true };

        int ColumnOf(double value, long feature) => starts[feature] + cuts[feature].Count(cut => cut <= value);
    }

    private static double[] CutsOf(double[] column, int bins)
    {
        double[] sorted = [.. column.Order()];
        IEnumerable<double> quantiles = Enumerable.Range(1, bins - 1).Select(k => sorted[(long)k * sorted.Length / bins]);
        return [.. quantiles.Where(cut => cut > sorted[0]).Distinct()];
    }

    /// <summary>
    /// The prox of total variation keeps the mean, so taking the mean out afterwards gives the prox with the constraint.
    /// </summary>
    private sealed class ZeroSumVariation(int[] lengths) : Functional
    {
        private readonly TotalVariation1D variation = new();

        public override FunctionalTraits Traits => new() { HasProx = true, IsConvex = true };

        public override string ToString() => nameof(Binarsity);

        internal override bool HasDomain => true;

        protected internal override double ValueCore(NdArray x, Workspace workspace)
        {
            double rounding = 64 * x.Type.Epsilon * x.Norm();
            return Blocks(x).Sum(block => variation.Value(block) + LeafFunctional.Indicator(Math.Abs(block.Mean()) <= rounding));
        }

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
        {
            foreach ((NdArray from, NdArray to) in Blocks(v).Zip(Blocks(result)))
            {
                NdArray flat = variation.Prox(from, step);
                (flat.Max() > flat.Min() ? flat - flat.Mean() : 0 * flat).CopyTo(to);
            }
        }

        private IEnumerable<NdArray> Blocks(NdArray x) => x.Length == lengths.Sum()
            ? lengths.Select((length, j) => x.View(x.Space.Reshaped([length]), lengths.Take(j).Sum()))
            : throw new ArgumentException($"Binarsity is for {lengths.Sum()} coefficients, not {x.Length}.");
    }
}
