namespace Imaging;

/// <summary>The settings of a reconstruction that fills in samples. A NaN is missing, whatever the masks say.</summary>
public sealed record InpaintOptions : RestoreOptions
{
    /// <summary>Not zero where a sample is known. Axes that it lacks, such as colours or time, are repeated.</summary>
    public NdArray? Known { get; init; }

    /// <summary>Instead, not zero where a sample is missing.</summary>
    public NdArray? Missing { get; init; }

    /// <summary>Replaces λ: minimises the prior while each picture's known samples move by at most this ℓ₂ distance.</summary>
    public double? Delta { get; init; }
}
