namespace Imaging;

/// <summary>ADMM's x-step, (Σ wAᴴA + Σ ρCᴴC) x = Σ wAᴴy + Σ ρCᴴ(z − u), over its quadratic and its split terms.</summary>
internal abstract class AdmmSystem(Term[] quadratics, AdmmSplit[] splits, SolverState state)
{
    /// <summary>How it is solved, in a word or two.</summary>
    public abstract string Method { get; }

    /// <summary>What a user should know of how well that went.</summary>
    public virtual IEnumerable<string> Caveats => [];

    /// <summary>A constant that is added to the right-hand side, as a term −⟨push, x⟩ would. A refresh must follow.</summary>
    public NdArray? Push { get; set; }

    protected Term[] Quadratics { get; } = quadratics;

    protected AdmmSplit[] Splits { get; } = splits;

    protected Workspace Workspace { get; } = state.Workspace;

    /// <summary>Takes note of the values that the quadratic terms' data now has.</summary>
    public abstract void ReadData();

    /// <summary>Takes note of new penalties, and of a new x.</summary>
    public abstract void Refresh();

    /// <summary>Hears by what force each step has lately been moving the splits. A refresh follows.</summary>
    public virtual void Notice(double drift)
    {
    }

    /// <summary>Solves for x, and updates every split from it.</summary>
    public abstract void Step(NdArray x);

    /// <summary>Writes a sum, if there is one, plus the push and ρCᴴ(z − u) for some of the splits.</summary>
    protected NdArray Force(NdArray? sum, AdmmSplit[] splits, NdArray result)
    {
        if (Push is not null)
            sum = sum is null ? Push : result.SetCombination(1, sum, 1, Push);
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
