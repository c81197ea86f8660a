namespace Imaging;

/// <summary>What the library may choose of how <see cref="Admm"/> works.</summary>
internal sealed record AdmmForm
{
    /// <summary>Whether splits may be updated by the kernels of <see cref="AdmmKernels"/>.</summary>
    public bool MayFuse { get; init; } = true;

    /// <summary>Whether a small system that no transform solves may be written out and factored.</summary>
    public bool MayFactor { get; init; }

    /// <summary>Whether the solution comes from the prox of a rough term of x, so that its zeros are exact.</summary>
    public bool ShowsProx { get; init; }

    /// <summary>A fixed ρ for every split.</summary>
    public double? Penalty { get; init; }
}
