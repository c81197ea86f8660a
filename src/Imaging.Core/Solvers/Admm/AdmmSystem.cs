namespace Imaging;

/// <summary>ADMM's x-step, (Σ wAᴴA + Σ ρCᴴC) x = Σ wAᴴy + Σ ρCᴴ(z − u), over its quadratic and its split terms.</summary>
internal abstract class AdmmSystem
{
    protected AdmmSystem(Term[] quadratics, AdmmSplit[] splits, Space frame, SolverState state)
    {
        (Quadratics, Splits, Workspace) = (quadratics, splits, state.Workspace);
        Fitted = quadratics.Any(term => term.Function.Anchor is not null) ? state.Uninitialized("fitted", frame) : null;
        ReadData();
    }

    /// <summary>How it is solved, in a word or two.</summary>
    public abstract string Method { get; }

    /// <summary>What a user should know of how well that went.</summary>
    public virtual IEnumerable<string> Caveats => [];

    protected Term[] Quadratics { get; }

    protected AdmmSplit[] Splits { get; }

    protected Workspace Workspace { get; }

    /// <summary>Σ wAᴴy, if there is any data.</summary>
    private NdArray? Fitted { get; }

    /// <summary>Takes note of the values that the quadratic terms' data now has.</summary>
    public void ReadData()
    {
        Fitted?.Fill(0);
        foreach (Term term in Quadratics)
        {
            if (term.Function.Anchor is not { } y)
                continue;
            using var lease = Workspace.Rent(Fitted!.Space, out NdArray back);
            using NdArray? weighted = WeightsOf(term) is { } weights ? SmoothPart.Weighted(y.Copy(), weights) : null;
            Fitted.SetCombination(1, Fitted, term.Weight, term.Operator!.Adjoint(weighted ?? y, back, Workspace));
        }
    }

    /// <summary>Takes note of new penalties.</summary>
    public abstract void Refresh();

    /// <summary>Solves for x, and updates every split from it.</summary>
    public abstract void Step(NdArray x);

    protected static NdArray? WeightsOf(Term quadratic) => ((ElementwiseFunctional)quadratic.Function).Settings.Weights;

    /// <summary>Writes the right-hand side for some of the splits.</summary>
    protected NdArray Force(AdmmSplit[] splits, NdArray result)
    {
        NdArray? sum = Fitted;
        foreach (AdmmSplit split in splits)
        {
            split.AddForce(sum, result);
            sum = result;
        }

        if (sum is null)
            result.Fill(0);
        else if (sum != result)
            sum.CopyTo(result);
        return result;
    }
}
