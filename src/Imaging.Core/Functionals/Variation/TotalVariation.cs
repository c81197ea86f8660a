using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Total variation, Σ‖∇x‖₂: an <see cref="L21Norm"/> of a <see cref="FiniteDifference"/> along the space axes. Colour channels
/// share one root, so their edges stay together; batch axes are left apart.
/// </summary>
public sealed class TotalVariation : Functional
{
    /// <summary>False gives the anisotropic form, Σ‖∇x‖₁, which treats every axis and channel by itself.</summary>
    public bool Isotropic { get; init; } = true;

    /// <summary>What follows the last sample.</summary>
    public Boundary Boundary { get; init; }

    /// <summary>
    /// The axes to difference; by default, the space axes. Leaving out a video's first axis treats it frame by frame.
    /// </summary>
    public IReadOnlyList<int>? Axes { get; init => field = value is null ? null : [.. value]; }

    /// <summary>
    /// Real, on any device, and not zero where a sample belongs to the region; it is copied. An axis of length 1 is repeated.
    /// Only differences between two samples of the region count. By default all do.
    /// </summary>
    public NdArray? Region { get; init => field = value?.Copy(); }

    /// <summary>
    /// Above zero, the threshold of a <see cref="HuberNorm"/> that takes the norm's place.
    /// Slopes below it cost their square, so they do not turn into steps, and the whole has a gradient.
    /// </summary>
    public double Huber { get; init => field = LeafFunctional.NotNegative(value, "Huber's threshold"); }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => new() { IsConvex = true, HasGradient = Huber > 0 };

    private protected override Functional Realize(Space space)
    {
        LinearOperator differences = new FiniteDifference(space, Boundary, Axes?.ToArray());
        if (Region is not null)
            differences = Links(differences, new Mask(space, Region)) * differences;
        int axisMask = Isotropic ? Groups.Mask(differences.Range, [], nameof(TotalVariation)) : 0;
        return Huber > 0
            ? HuberNorm.Of(differences, axisMask, Huber)
            : (Isotropic ? new L21Norm() : (Functional)new L1Norm()).Of(differences);
    }

    /// <summary>Keeps the differences that start in the region, and across which being in it does not change.</summary>
    private static Diagonal Links(LinearOperator differences, Mask region)
    {
        Space field = differences.Range.To(differences.Range.Type.Real);
        using NdArray ones = NdArray.Full(region.Range, 1), marks = region.Adjoint(ones), inside = marks.Real();
        using NdArray changes = differences * marks, crossings = changes.Real();
        using NdArray links = BoxMap.Repeating([1, .. inside.Shape], field).Run(inside, NdArray.Uninitialized(field));
        using NdArray factors = links.SetMapped<UnlessCrossed>(links, crossings).To(differences.Range.Type);
        return new Diagonal(factors);
    }

    private readonly struct UnlessCrossed : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(t, default, x, default);
    }
}
