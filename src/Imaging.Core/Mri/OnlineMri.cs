namespace Imaging.Mri;

/// <summary>
/// ℓ₁-wavelet SENSE that runs on another thread while Cartesian k-space arrives, and goes on from its picture at each shot.
/// </summary>
/// <param name="maps">The coils' maps, (coil, [z,] y, x), such as those of a calibration scan.</param>
/// <param name="lambda">The weight of the prior, as for <see cref="Mr.Reconstruct"/>.</param>
/// <param name="solver">FISTA or POGM.</param>
public sealed class OnlineMri(NdArray maps, double lambda, SolverKind solver = SolverKind.Fista) : IDisposable
{
    private const double FistaTolerance = 1e-4, PogmTolerance = 5e-3;

    private readonly NdArray kspace = new(maps.Space);
    private Solver? running;
    private BackgroundRun? run;

    private BackgroundRun Run => run ?? throw new InvalidOperationException("No shot has been added yet.");

    /// <summary>
    /// Adds a shot, which has the shape of the maps and zeros where it measured nothing. It replaces earlier samples there.
    /// </summary>
    public void Add(NdArray shot)
    {
        kspace.Space.Require(Coils.Require(shot).Space, "The shot");
        NdArray unmeasured = KSpace.Repeat(1 - KSpace.MaskOf(shot), kspace.Space);
        kspace.SetCombination(1, kspace * unmeasured, 1, shot);

        var model = new CoilEncoding(maps, KSpace.MaskOf(kspace));
        Functional prior = solver switch
        {
            SolverKind.Fista => new CycleSpinning(model.Domain),
            SolverKind.Pogm => CycleSpinning.Sparsity,
            _ => throw new ArgumentException($"An online reconstruction runs by FISTA or POGM, not by {solver}."),
        };
        Functional objective = new SquaredL2Loss(model.Samples * kspace, model) + (lambda * prior);
        if (run is not null)
        {
            run.Update(objective);
            return;
        }

        running = SolverKinds.Create(objective, solver, new NdArray(model.Domain));
        run = running.RunInBackground(new() { Tolerance = solver == SolverKind.Fista ? FistaTolerance : PogmTolerance });
    }

    /// <summary>The picture so far.</summary>
    public NdArray Peek() => Seen(Run.Peek());

    /// <summary>Waits until the solver has converged on all the shots so far.</summary>
    public Result Finish()
    {
        Result result = Run.Wait();
        return result with { Solution = Seen(result.Solution) };
    }

    /// <summary>Stops the work.</summary>
    public void Dispose()
    {
        run?.Dispose();
        running?.Dispose();
    }

    private NdArray Seen(NdArray x) => x * KSpace.MaskOf(maps).To(x.Type);
}
