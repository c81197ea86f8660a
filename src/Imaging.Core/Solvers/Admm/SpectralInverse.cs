using Imaging.Kernels;

namespace Imaging;

/// <summary>(Σ wAᴴA + Σ ρCᴴC)⁻¹ in a basis where every Gram operator is diagonal, or is taken to be.</summary>
internal sealed class SpectralInverse : LinearOperator
{
    private readonly NdArray constant;
    private readonly double constantSize;
    private readonly (StrongBox<double> Penalty, NdArray Gram, double Size)[] parts;

    public SpectralInverse(
        SpectralTransform transform,
        Func<LinearOperator, Diagonalization> gramOf,
        Term[] quadratics,
        AdmmSplit[] splits,
        SolverState state,
        string suffix = "")
        : base(transform.Space, transform.Space)
    {
        Transform = transform;
        Space real = transform.SpectrumSpace.To(transform.Space.Type.Real);
        Factors = state.Uninitialized($"inverse{suffix}", transform.SpectrumSpace);
        (constant = state.Uninitialized($"quadratic gram{suffix}", real)).Fill(0);
        foreach (Term term in quadratics)
            constant.SetCombination(1, constant, Strength(term), Gram(term.Operator!));
        constantSize = quadratics.Sum(term => Strength(term) * Size(term.Operator!));
        parts = [.. splits.Select((split, r) =>
            (split.Penalty, Kept($"gram {r}{suffix}", split.Operator), Size(split.Operator)))];

        // A stencil's spectrum and products are exact to their last digits even where they are small. A transform's are not.
        static double Size(LinearOperator a) => a.Stencil is null ? a.NormBound * a.NormBound : 0;

        static double Strength(Term term) =>
            term.Weight * (((ElementwiseFunctional)term.Function).Settings.Weights?.Real().Mean() ?? 1);
        NdArray Kept(string name, LinearOperator a) => state.Uninitialized(name, real).SetScaled(1, Gram(a));
        NdArray Gram(LinearOperator a) => transform.Arrange(gramOf(a).Spectrum()).Real();
    }

    public SpectralTransform Transform { get; }

    public NdArray Factors { get; }

    public void Refresh(Workspace workspace)
    {
        using var lease = workspace.Rent(constant.Space, out NdArray scratch);
        NdArray sum = constant;
        double size = constantSize;
        foreach ((StrongBox<double> penalty, NdArray gram, double own) in parts)
            (sum, size) = (scratch.SetCombination(1, sum, penalty.Value, gram), size + (penalty.Value * own));
        scratch.SetMapped<ReciprocalAbove>(sum, sum.Type.Epsilon * size);
        if (Factors.Space.IsComplex)
            Launch.MapPairs<ComplexKernels.FromParts>([Factors, scratch]);
        else
            scratch.CopyTo(Factors);
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Transform.Filter(x, Factors, result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => ApplyCore(y, result, workspace);
}
