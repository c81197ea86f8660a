namespace Imaging;

/// <summary>The result of a one-call reconstruction.</summary>
public sealed record Reconstruction : RestoreSummary
{
    internal Reconstruction(Outcome all, NdArray solution, RestoreMethod method, string solver, RestoreOptions tuned)
        : base(all, method, solver, tuned) => Solution = solution;

    /// <summary>The restored array, with the input's axes and units.</summary>
    public NdArray Solution { get; internal init; }

    /// <summary>
    /// If it was asked for, y − Ax for the middle picture, which should look like noise. Where the data is a list of samples, it is taken
    /// back to the picture by Aᴴ.
    /// </summary>
    public NdArray? Misfit { get; internal init; }
}
