using System.Numerics;
using Imaging.Kernels;

namespace Imaging;

/// <summary>Multiplies every element by exp(iθ).</summary>
internal sealed class PhaseFactor(Space space, double angle) : LinearOperator(space, space)
{
    private readonly Complex factor = Complex.FromPolarCoordinates(1, angle);

    /// <summary>cA, as |c| times a phase times A, which keeps the structure of A.</summary>
    public static LinearOperator Multiple(Complex scale, LinearOperator a)
    {
        if (!Complex.IsFinite(scale))
            throw new ArgumentException(Invariant($"An operator's factor must be finite, not {scale}."));
        if (!a.Range.IsComplex)
        {
            throw new ArgumentException(
                $"A complex factor needs complex results, but {a} gives {a.Range}. Build the operator on a complex space.");
        }

        return scale.Imaginary == 0 ? scale.Real * a : scale.Magnitude * (new PhaseFactor(a.Range, scale.Phase) * a);
    }

    public override string ToString() => Invariant($"exp({angle:G4}i)");

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Launch.MapPairs<ComplexKernels.Multiply>([result, x], factor.Real, factor.Imaginary, 1);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        Launch.MapPairs<ComplexKernels.Multiply>([result, y], factor.Real, factor.Imaginary, -1);

    protected override OperatorStructure Describe() => new()
    {
        GramScale = 1,
        CoGramScale = 1,
        Diagonal = new([.. Domain.Axes.Select(_ => Basis.Any)], () => factor * NdArray.Full(Domain, 1)),
    };
}
