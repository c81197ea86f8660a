using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A term w·g(z) with the constraint z = Cx. It keeps z and the target z − u for Cx, where u is the multiplier over the penalty.
/// This class updates them by a plain composition; <see cref="AdmmKernels"/> has the fused forms.
/// </summary>
internal class AdmmSplit(Term term, int number, SolverState state)
{
    /// <summary>Over-relaxation (Eckstein and Bertsekas, 1992). Any value between 0 and 2 converges.</summary>
    public const double Relaxation = 1.8;

    public Term Term => term;

    public LinearOperator Operator => term.Operator!;

    public NdArray Z { get; } = state.Uninitialized($"z {number}", term.Operator!.Range);

    public NdArray Target { get; } = state.Uninitialized($"target {number}", term.Operator!.Range);

    public StrongBox<double> Penalty { get; } = state.Scalar($"penalty {number}");

    /// <summary>The penalty, if the user gave one.</summary>
    public double? FixedPenalty { get; set; }

    public virtual bool Adapts => FixedPenalty is null;

    /// <summary>The step of g's prox.</summary>
    public double Step => term.Weight / Penalty.Value;

    protected Workspace Workspace => state.Workspace;

    /// <summary>z ← prox at αCx + (1 − α)z + u, and u ← what the prox took away.</summary>
    public virtual void Update(NdArray x)
    {
        using var lease = Workspace.Rent(Z.Space, out NdArray image);
        UpdateFrom(Operator.Apply(x, image, Workspace));
    }

    /// <summary>The same, given Cx.</summary>
    public virtual void UpdateFrom(NdArray image)
    {
        Launch.Map<AdmmKernels.Relax>([image, Z, Target]);
        term.Function.ProxCore(Target, Step, Z, Workspace);
        Target.SetCombination(2, Z, -1, Target);
    }

    /// <summary>result = ρCᴴ(z − u) + addend, where a missing addend is zero.</summary>
    public void AddForce(NdArray? addend, NdArray result)
    {
        if (Operator.Stencil is { } stencil)
        {
            stencil.AddAdjoint(Penalty.Value, Target, addend, result);
            return;
        }

        using var lease = Workspace.Rent(result.Space, out NdArray scratch);
        NdArray back = Operator is Identity ? Target : Operator.Adjoint(Target, scratch, Workspace);
        result.SetCombination(Penalty.Value, back, addend is null ? 0 : 1, addend ?? back);
    }

    /// <summary>Adds its force, as that of a term. z + u is where the last prox was taken, so taking it again gives z.</summary>
    public void AddTo(Optimality optimality, Term judged)
    {
        using var first = Workspace.Rent(Z.Space, out NdArray image);
        using var second = Workspace.Rent(Z.Space, out NdArray v);
        optimality.AddByProx(judged, Operator.Apply(optimality.X, image, Workspace), v.SetCombination(2, Z, -1, Target), Step);
    }

    /// <summary>Changes the penalty, and u with it so that the multiplier stays.</summary>
    public virtual void Rescale(double factor)
    {
        Penalty.Value *= factor;
        Target.SetCombination(1 - (1 / factor), Z, 1 / factor, Target);
    }
}
