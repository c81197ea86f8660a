namespace Imaging;

/// <summary>
/// A closer look at a residual, in both directions. One that meets the tolerance must survive a <see cref="DescentTrial"/>, since
/// large forces can hide small ones. One that has ceased to fall gets a <see cref="Rebalancing"/>, since it may be rounding
/// alone.
/// </summary>
/// <param name="tolerance">The residual that ends the run.</param>
/// <param name="rebalances">Whether the residual has ceased to fall.</param>
internal sealed class Scrutiny(double tolerance, bool rebalances) : IDisposable
{
    private readonly List<Term> terms = [];
    private readonly List<Rebalancing.Share> shares = [];

    /// <summary>A like one, for a measurement that judges several parts apart.</summary>
    public Scrutiny Another() => new(tolerance, rebalances);

    /// <summary>Hears of a term, whose multiplier is scale·pull, and of its weighted mismatch.</summary>
    public void Note(Term term, double scale, NdArray pull, double mismatch)
    {
        terms.Add(term);
        if (rebalances && Rebalancing.Suits(term))
            shares.Add(new(term, scale / term.Weight * pull, mismatch));
    }

    /// <summary>The residual to report, for one that was found from all the terms.</summary>
    public double Review(Optimality found, double residual, Workspace workspace)
    {
        if (residual > tolerance && rebalances)
        {
            double second = new Rebalancing(found, shares, tolerance, workspace).Residual(terms);
            residual = second <= tolerance ? second : residual;
        }

        return residual <= tolerance && DescentTrial.IsCalledFor(terms)
            ? Math.Max(residual, new DescentTrial(found.X, terms, workspace).Gain(found.Net))
            : residual;
    }

    public void Dispose()
    {
        foreach (Rebalancing.Share share in shares)
            share.Subgradient.Dispose();
    }
}
