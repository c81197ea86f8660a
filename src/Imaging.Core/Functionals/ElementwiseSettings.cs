namespace Imaging;

/// <summary>What distinguishes elementwise functionals that share a kernel. None of it needs another compiled loop.</summary>
/// <param name="Name">What to call it in messages.</param>
/// <param name="Curvature">φ″, where that is constant.</param>
internal sealed record ElementwiseSettings(string Name, double? Curvature)
{
    public NdArray? Data { get; init; }

    public NdArray? Background { get; init; }

    /// <summary>Whether φ itself is infinite anywhere.</summary>
    public bool HasDomain { get; init; }

    /// <summary>Whether φ has a derivative wherever it is finite.</summary>
    public bool IsSmooth { get; init; } = true;

    /// <summary>
    /// One for each real number, so a complex element has its weight twice. A negative sign marks a saturated datum, above which
    /// φ is zero.
    /// </summary>
    public NdArray? Weights { get; private init; }

    /// <summary>The least weight with its sign, and the largest without.</summary>
    public (double Least, double Most) WeightRange { get; private init; } = (1, 1);

    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    public bool IsBounded => double.IsFinite(Lower) || double.IsFinite(Upper);

    /// <summary>Whether it is ½‖x − y‖² and nothing else.</summary>
    public bool IsQuadratic => Curvature == 1 && Weights is null && !IsBounded;

    /// <summary>These settings for the argument of an operator that selects; what it leaves out has no weight.</summary>
    public ElementwiseSettings Before(LinearOperator selection)
    {
        using NdArray ones = NdArray.Full(selection.Range, 1);
        using NdArray weights = selection.Adjoint(Weights ?? ones), real = weights.Real();
        return (this with
        {
            Data = Data is not null ? selection.Adjoint(Data) : IsSmooth ? new NdArray(selection.Domain) : null,
            Background = Background is null ? null : selection.Adjoint(Background),
        }).WithWeights(real);
    }

    /// <summary>These settings with a copy of real weights for the data's elements.</summary>
    public ElementwiseSettings WithWeights(NdArray weights) => this with
    {
        Weights = Data is { Space.IsComplex: true } ? NdArray.FromParts(weights, weights) : weights.Copy(),
        WeightRange = (weights.Min(), Math.Max(weights.Max(), -weights.Min())),
    };
}
