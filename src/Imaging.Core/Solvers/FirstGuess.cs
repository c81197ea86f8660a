namespace Imaging;

/// <summary>
/// A start from a data term. A datum has a say only as far as it has weight, so a fill value under a mask has none.
/// </summary>
internal static class FirstGuess
{
    // Data with less than this share of the largest weight is drawn toward the mean.
    private const double Trusted = 0.01;

    /// <summary>The constant that fits the data best, plus one gradient step from there; zero if there is no data.</summary>
    public static void Write(IEnumerable<Term> terms, NdArray x, Workspace workspace)
    {
        x.Fill(0);
        if (terms.FirstOrDefault(term => Unselected(term).Function.Anchor is not null) is not { } found)
            return;
        (_, Functional g, LinearOperator? a) = Unselected(found);
        using NdArray y = g is ElementwiseFunctional { Settings: { Weights: not null } settings }
            ? Filled(settings)
            : g.Anchor!.View(g.Anchor.Space, 0);
        if (a is null)
        {
            y.CopyTo(x);
            return;
        }

        using var first = workspace.Rent(a.Range, out NdArray flat);
        using var second = workspace.Rent(x.Space, out NdArray back);
        x.Fill(1);
        double gain = a.Apply(x, flat, workspace).Norm(), norm = a.NormBound;
        double level = x.Space.Blocks.IsEmpty && gain > 1e-3 * norm * x.Norm() ? flat.Dot(y) / (gain * gain) : 0;
        x.SetCombination(
            level, x, norm > 0 ? 1 / (norm * norm) : 0, a.Adjoint(flat.SetCombination(1, y, -level, flat), back, workspace));
    }

    /// <summary>The standard deviation of real values; of complex ones, the root mean square of their parts.</summary>
    public static double Contrast(NdArray values)
    {
        using NdArray deviations = values - (values.Space.IsComplex ? 0 : values.Mean());
        return deviations.Norm() / Math.Sqrt(values.Space.Scalars);
    }

    /// <summary>The weighted mean size of the data.</summary>
    public static double TypicalSize(ElementwiseSettings settings)
    {
        using NdArray sizes = settings.Data!.Abs();
        using NdArray? weights = settings.Weights?.Abs();
        return weights is null ? sizes.Mean() : weights.Dot(sizes) / weights.Sum();
    }

    /// <summary>The curvature of a data term without its weights, at data of that size.</summary>
    public static double TypicalCurvature(ElementwiseSettings settings) => settings.Curvature ?? 1 / TypicalSize(settings);

    /// <summary>A term with any selection that was moved into its function taken out again.</summary>
    public static Term Unselected(Term term) => term.Function is SelectedFunctional selected
        ? new Term(term.Weight, selected.Inner, term.Operator is null ? selected.Selection : selected.Selection * term.Operator)
        : term;

    private static NdArray Filled(ElementwiseSettings settings)
    {
        Space space = settings.Data!.Space, flat = new Space(space.Scalars).To(space.Type.Real).To(space.Device);
        NdArray y = settings.Data.View(flat, 0);
        using NdArray weights = settings.Weights!.View(flat, 0).Abs();
        double total = weights.Sum(), mean = total > 0 && space.Blocks.IsEmpty ? weights.Dot(y) / total : 0;
        using NdArray trust = weights.SetScaled(total > 0 ? 1 / (Trusted * settings.WeightRange.Most) : 0, weights).Clamp(0, 1);
        using NdArray rest = 1 - trust;
        NdArray filled = NdArray.Uninitialized(space);
        filled.View(flat, 0).SetCombination(1, trust.SetProduct(trust, y), mean, rest);
        return filled;
    }
}
