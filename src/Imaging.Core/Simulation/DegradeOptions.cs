namespace Imaging;

/// <summary>What a <see cref="DegradeJob"/> simulates: blur, sampling, both kinds of noise and loss, in that order.</summary>
public sealed record DegradeOptions
{
    /// <summary>The blur; null for none, or with a <see cref="Factor"/> for the mean over each coarse pixel.</summary>
    public Psf? Psf { get; init; }

    /// <summary>What the blur finds beyond the edges.</summary>
    public Boundary Boundary { get; init; }

    /// <summary>How many times shorter each space axis gets, rounded down.</summary>
    public int Factor { get; init; } = 1;

    /// <summary>For sRGB-encoded values, that of white: the blur then happens in linear light.</summary>
    public double? SrgbWhite { get; init; }

    /// <summary>For photon noise, the photons that the brightest sample expects.</summary>
    public double? Photons { get; init; }

    /// <summary>The standard deviation of Gaussian noise.</summary>
    public double? Sigma { get; init; }

    /// <summary>Picks the noise.</summary>
    public long Seed { get; init; }

    /// <summary>A mask of the result, as <see cref="Degrade.Erase"/> takes it.</summary>
    public ArraySource? Known { get; init; }
}
