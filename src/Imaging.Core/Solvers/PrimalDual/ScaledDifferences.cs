using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The prior's part of a <see cref="ScaledPrimalDual"/>: its dual variable p, which is kept divided by λ, and a step σ for each
/// site. Second differences are taken as the periodic differences of the slopes, with σ = 0 where they would cross an edge.
/// </summary>
internal sealed class ScaledDifferences : IRadialVisitor<(Action<NdArray> Ascend, Func<NdArray, double> Sum)>
{
    private readonly Term term;
    private readonly Workspace workspace;
    private readonly FiniteDifference first;
    private readonly FiniteDifference? second;

    /// <summary>That of the last differences, on which all of a site's form one group.</summary>
    private readonly Grid grid;
    private readonly NdArray dual;

    /// <summary>σ. For second differences it is repeated for each slope.</summary>
    private readonly NdArray steps;
    private readonly (Action<NdArray> Ascend, Func<NdArray, double> Sum) kernels;

    /// <summary>Selects the sites that have second differences.</summary>
    private readonly Crop? inside;

    public ScaledDifferences(Term term, Space space, SolverState state)
    {
        this.term = term;
        workspace = state.Workspace;
        first = term.Operator as FiniteDifference ?? new FiniteDifference(space, Boundary.Periodic);
        grid = first.Stencil!.Grid;
        if (term.Operator is Hessian hessian)
        {
            second = new FiniteDifference(first.Range, Boundary.Periodic);
            grid = second.Stencil!.Grid.Grouped(first.Range, 1);
            inside = new Crop(space, new long[space.Rank], [.. hessian.Range.Shape.Skip(2)]);
        }

        dual = state.Array("prior dual", (second ?? first).Range);
        steps = state.Array("prior steps", (second ?? first).Domain, array =>
        {
            using var lease = workspace.Rent(space, out NdArray ones);
            ones.Fill(1);
            Spread(ones, array);
        });
        kernels = ((RadialFunctional)term.Function).Accept(this);
    }

    public double Value(NdArray x)
    {
        using var lease = workspace.Rent(steps.Space, out NdArray scratch);
        return term.Weight * kernels.Sum(Differenced(x, scratch));
    }

    /// <summary>p ← prox of σg* at p + σCx.</summary>
    public void Ascend(NdArray x)
    {
        using var lease = workspace.Rent(steps.Space, out NdArray scratch);
        kernels.Ascend(Differenced(x, scratch));
    }

    /// <summary>Adds λCᴴp.</summary>
    public void AddForce(NdArray force)
    {
        using var lease = workspace.Rent(steps.Space, out NdArray scratch);
        first.Stencil!.AddAdjoint(term.Weight, second?.Adjoint(dual, scratch, workspace) ?? dual, force, force);
    }

    /// <summary>
    /// Chooses σ so that λ‖σ^½ C T^½‖² is at most a share. That holds if each site allows for the longest step that it touches.
    /// </summary>
    public void Rescale(NdArray primalSteps, double share)
    {
        Grid sites = first.Stencil!.Grid;
        using var one = workspace.Rent(primalSteps.Space, out NdArray longest);
        using var two = workspace.Rent(primalSteps.Space, out NdArray nearer);
        if (second is not null)
            Launch.Over<Ungrouped<ScaledKernels.LargestAhead>>(sites, [nearer, primalSteps]);
        Launch.Over<Ungrouped<ScaledKernels.LargestAhead>>(sites, [longest, second is null ? primalSteps : nearer]);

        double norm = Math.Pow(first.NormBound, second is null ? 1 : 2);
        Spread(longest.SetMapped<ScaledKernels.Over>(longest, share / (term.Weight * norm * norm)), steps);
    }

    (Action<NdArray>, Func<NdArray, double>) IRadialVisitor<(Action<NdArray> Ascend, Func<NdArray, double> Sum)>.Visit<G>() => (
        x => Launch.Over<ScaledKernels.PriorAscent<G>>(grid, [dual, x, steps]),
        x => Launch.ReduceOver<ScaledKernels.PriorValue<G>>(grid, [dual, x, steps]).First / grid.Members);

    /// <summary>What the last differences are taken of.</summary>
    private NdArray Differenced(NdArray x, NdArray scratch) => second is null ? x : first.Apply(x, scratch, workspace);

    /// <summary>Lays out a value for each site as σ is. It overwrites the values.</summary>
    private void Spread(NdArray values, NdArray result)
    {
        if (inside is not null)
        {
            using var lease = workspace.Rent(inside.Range, out NdArray part);
            inside.Adjoint(inside.Apply(values, part, workspace), values, workspace);
        }

        for (long start = 0; start < result.Length; start += values.Length)
            values.CopyTo(result.View(values.Space, start));
    }
}
