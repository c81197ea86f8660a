namespace Imaging;

/// <summary>
/// An estimate of the squared error of denoised counts that holds at a photon or less, where Stein's does not. By Hudson's (1978)
/// identity the error is, up to a constant, ‖x − y‖² + 2 Σ yᵢ (xᵢ(y) − xᵢ(y less a photon at i)). One more solve, with photons
/// taken from a random share of the counts, stands in for a solve for each.
/// </summary>
internal sealed class PhotonProbe
{
    /// <summary>The share of the counts that lose photons. More would change what the prior does with the rest.</summary>
    private const double Share = 0.2;

    /// <summary>A large count loses this share of its noise instead, since one photon would need tighter solves.</summary>
    private const double Nudge = 0.3;

    private readonly Loss fit;

    /// <summary>The factor of each sample's change. Its mean is zero, so what neighbours do to a sample cancels.</summary>
    private readonly NdArray factors;

    /// <param name="fit">A loss of counts, without an operator.</param>
    /// <param name="gain">What one photon adds to a value.</param>
    /// <param name="seed">Picks the counts.</param>
    public PhotonProbe(Loss fit, double gain, int seed)
    {
        this.fit = fit;
        NdArray y = fit.Data;
        NdArray picked = Noise.Bernoulli(y.Space, Share, seed);
        NdArray taken = (Nudge * (gain * y).Sqrt()).Clamp(gain, double.PositiveInfinity);
        taken = y - (y - taken).Clamp(0, double.PositiveInfinity);
        Dimmed = fit.With(y - (picked * taken), fit.Weights);
        factors = gain / (Share * (1 - Share)) * (picked - Share) * y.SafeDivide(taken);
    }

    /// <summary>The loss of the counts that are left.</summary>
    public Loss Dimmed { get; }

    /// <summary>The estimate, from the means that were found for the counts and for those that are left.</summary>
    public double Error(NdArray means, NdArray dimmedMeans)
    {
        NdArray residual = means - fit.Data;
        NdArray terms = (residual * residual) + (2 * factors * (means - dimmedMeans));
        return fit.Weights?.Dot(terms) ?? terms.Sum();
    }
}
