namespace Imaging;

/// <summary>
/// A fixed number of ADMM steps on ½‖Ax − y‖² + λ Σ‖∇x‖₂, where x is the frame grown by the reach of the blur.
/// </summary>
internal sealed class TvFrames : FrameMethod
{
    private const int DefaultSteps = 10;

    // Enough to include an adaptation of the penalties, which has kernels of its own.
    private const int RehearsedSteps = 5;

    private readonly Pad growth;
    private readonly NdArray guess;
    private readonly Admm solver;
    private readonly int steps;

    public TvFrames(Space space, NdArray kernel, double lambda, int? steps)
    {
        (LinearOperator blur, Pad? margins, _) = new Resampling(space, 1).Unknown(kernel, Boundary.Valid);
        Input = new(space);
        growth = margins!;
        guess = new(blur.Domain);
        this.steps = steps ?? DefaultSteps;
        Top = (kernel.Shape[0] - 1) / 2;
        Left = (kernel.Shape[1] - 1) / 2;

        // A PSF of one sample is no blur. As an operator it would be folded into a copy of the data, which no restart reaches.
        var misfit = new SquaredL2Loss(Input, blur.Domain.Fits(space) ? null : blur);
        solver = new Admm(misfit + (lambda * new TotalVariation()), guess);
    }

    public override NdArray Input { get; }

    public override NdArray Output => solver.Current;

    public override void Run(bool warm)
    {
        solver.Restart(Input, growth.Apply(Input, guess, solver.State.Workspace), warm);
        solver.Advance(steps);
    }

    public override void Rehearse()
    {
        solver.Advance(RehearsedSteps);
        solver.Restart(Input, growth.Apply(Input, guess, solver.State.Workspace), warm: true);
    }

    public override void Dispose()
    {
        solver.Dispose();
        guess.Dispose();
        Input.Dispose();
    }
}
