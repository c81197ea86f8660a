namespace Imaging;

/// <summary>Counts y whose means are Ax + b, for an A with no negative entry.</summary>
internal sealed record CountSubset(NdArray Counts, LinearOperator Model, NdArray? Background)
{
    // A negative result of this share of the largest is more than a transform's rounding.
    private const double MostNegative = 1e-4;

    // How many single elements are sent through the operator, to look for negative entries.
    private const int Probes = 7;

    /// <summary>The arrays by which a checkpoint knows it.</summary>
    public NdArray[] Arrays => Background is null ? [Counts] : [Counts, Background];

    /// <summary>Checks what a user gave. The background is repeated to the shape of the counts.</summary>
    public static CountSubset Checked(NdArray counts, LinearOperator model, NdArray? background)
    {
        model.Range.Require(Groups.RequireNotNegative(counts, "count").Space, "The array of counts");
        if (model.Domain.IsComplex)
            throw new ArgumentException($"Counts come from a real unknown, but {model} takes {model.Domain}.");
        RequireNoNegativeEntry(model);
        return new(counts, model, background is null
            ? null
            : Broadcast.To(counts.Space, Groups.RequireNotNegative(background, "background count"), "The background"));
    }

    /// <summary>Subset k has the places k, k + n, k + 2n, … of the first axis of the counts.</summary>
    public CountSubset[] Split(int subsets)
    {
        Space space = Counts.Space;
        if (!space.Blocks.IsEmpty)
            throw new ArgumentException($"{space} is a block space, with no first axis to split. Give the subsets as lists.");
        if (subsets < 1 || subsets > space.Shape[0])
            throw new ArgumentException($"The first axis of {space} allows 1 to {space.Shape[0]} subsets, not {subsets}.");
        return subsets == 1 ? [this] : [.. Enumerable.Range(0, subsets).Select(first =>
        {
            Crop crop = EveryNth(space, first, subsets);
            LinearOperator model = RowsOf(Model, first, subsets) ?? crop * Model;
            return new CountSubset(crop * Counts, model, Background is null ? null : crop * Background);
        })];
    }

    private static Crop EveryNth(Space space, int first, int step) => new(
        space,
        [first, .. space.Shape.Skip(1).Select(_ => 0L)],
        [((space.Shape[0] - 1 - first) / step) + 1, .. space.Shape.Skip(1)],
        [step, .. space.Shape.Skip(1).Select(_ => 1L)]);

    /// <summary>An operator that works out only those rows; null if there is none.</summary>
    private static LinearOperator? RowsOf(LinearOperator model, int first, int step)
    {
        if (model is ScaledOperator scaled)
            return RowsOf(scaled.Inner, first, step) is { } inner ? scaled.Scale * inner : null;
        if (model.EveryNthRow(first, step) is { } rows)
            return rows;
        if (model.Structure.Factors is not [var left, _, ..] factors)
            return null;

        LinearOperator right = factors.Skip(1).Aggregate((a, b) => a * b);
        if (RowsOf(left, first, step) is { } leftRows)
            return leftRows * right;

        // Weights on the counts, such as a detector's efficiencies, are split as the counts are.
        if (left.Structure.Diagonal is not { IsElementwise: true } || RowsOf(right, first, step) is not { } rightRows)
            return null;
        using NdArray ones = NdArray.Full(left.Domain, 1), weights = left * ones;
        using NdArray kept = EveryNth(weights.Space, first, step) * weights;
        return new Diagonal(kept) * rightRows;
    }

    /// <summary>Only its whole matrix could prove that, so this looks at the sums of its columns, and at a few of them.</summary>
    private static void RequireNoNegativeEntry(LinearOperator model)
    {
        using NdArray spikes = new(model.Domain), ones = NdArray.Full(model.Range, 1);
        for (int probe = 1; probe <= Probes; probe++)
            spikes.Stretch((long)(probe * double.Pi % 1 * spikes.Length), 1).Fill(1);
        using NdArray columns = model * spikes, sums = model.Adjoint(ones);
        if (!(columns.Min() >= -MostNegative * columns.Max() && sums.Min() >= -MostNegative * sums.Max()))
        {
            throw new ArgumentException(
                $"Expectation maximisation needs an operator with no negative entry, unlike {model}. "
                + "Minimize takes a PoissonLoss of any operator.");
        }
    }
}
