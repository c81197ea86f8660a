namespace Imaging;

/// <summary>
/// The ℓ₁ norm of the wavelet details along the space axes. The coarsest approximation is free, and each
/// channel counts by itself.
/// </summary>
public sealed class WaveletSparsity : Functional
{
    /// <summary>By default, Daubechies' with 4 vanishing moments.</summary>
    public Wavelet Wavelet { get; init; } = Wavelet.Default;

    /// <summary>By default, from the size; see <see cref="WaveletTransform"/>.</summary>
    public int? Levels { get; init; }

    /// <summary>
    /// True takes the mean of the norm over all shifts of the picture, which leaves no blocks in it.
    /// That form has no direct prox.
    /// </summary>
    public bool Undecimated { get; init; }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => new() { IsConvex = true, HasProx = !Undecimated };

    private protected override Functional Realize(Space space)
    {
        if (Undecimated)
        {
            var frame = new UndecimatedWaveletTransform(space, Wavelet, Levels);
            return new L1Norm { Weights = frame.SparsityWeights() }.Of(frame);
        }

        var basis = new WaveletTransform(space, Wavelet, Levels);
        return new L1Norm { Weights = basis.SparsityWeights() }.Of(basis);
    }
}
