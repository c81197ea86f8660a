namespace Imaging;

/// <summary>A split whose prox is a denoiser. It is not over-relaxed, and its penalty, which sets σ, is not adapted.</summary>
internal sealed class DenoiserSplit(Term term, int number, SolverState state) : AdmmSplit(term, number, state)
{
    /// <summary>Whether x-steps leave it as it is, so that it only ties x to its target.</summary>
    public bool IsHeld { get; init; }

    /// <summary>How far the denoiser's argument moved in the last update. It is zero at a fixed point.</summary>
    public double Move { get; private set; }

    public override bool Adapts => false;

    public override void Update(NdArray x)
    {
        if (!IsHeld)
            base.Update(x);
    }

    public override void UpdateFrom(NdArray image)
    {
        Move = image.Distance(Z);
        Term.Function.ProxCore(Target.SetCombination(1, Z, -1, Target).SetCombination(1, Target, 1, image), Step, Z, Workspace);
        Target.SetCombination(2, Z, -1, Target);
    }
}
