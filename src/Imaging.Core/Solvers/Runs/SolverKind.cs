namespace Imaging;

/// <summary>A solver that a reconstruction can be told to use.</summary>
public enum SolverKind
{
    /// <summary>The alternating direction method of multipliers.</summary>
    Admm,

    /// <summary>The primal-dual hybrid gradient method.</summary>
    PrimalDual,

    /// <summary>The accelerated proximal gradient method.</summary>
    Fista,

    /// <summary>The proximal optimised gradient method.</summary>
    Pogm,

    /// <summary>Nesterov's method on a smoothed prior, within a constraint.</summary>
    Nesta,

    /// <summary>FISTA on a smoothed prior, with a duality gap.</summary>
    Conesta,
}

/// <summary>Makes the solver that a <see cref="SolverKind"/> names.</summary>
internal static class SolverKinds
{
    /// <summary>Without a kind, the objective's structure decides.</summary>
    public static Solver Create(Functional objective, SolverKind? kind, NdArray? start) => kind switch
    {
        SolverKind.Admm => new Admm(new Problem(objective, start?.Space), start, new AdmmForm()),
        SolverKind.PrimalDual => new PrimalDual(objective, start),
        SolverKind.Fista => new Fista(objective, start),
        SolverKind.Pogm => new Pogm(objective, start),
        SolverKind.Nesta => new Nesta(objective, start),
        SolverKind.Conesta => new Conesta(objective, start),
        _ => SolverChoice.For(new Problem(objective, null), start),
    };
}
