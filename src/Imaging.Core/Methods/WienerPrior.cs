namespace Imaging;

/// <summary>The prior ½‖∇x‖², whose minimiser is a Wiener filter of the data.</summary>
internal sealed record WienerPrior()
    : Variational(RestoreMethod.Wiener, problem => new SquaredL2Norm().Of(new FiniteDifference(problem.Unknown, problem.Edges)))
{
    /// <summary>The weights that are tried fall by this factor, from some times the formula's.</summary>
    private const double Stride = 3, Highest = 27;

    /// <summary>The last is 81 times below the formula's. With an exact PSF, only stars did best there.</summary>
    private const int MostAttempts = 8;

    public override string Name => "a Wiener filter";

    public override bool IsLinear => true;

    /// <summary>As a rival. Each solve starts from the one before.</summary>
    public override IEnumerable<Attempt> Attempts(HeldOut heldOut, Choices choices)
    {
        var results = new Result?[heldOut.Trials.Length];
        for (int k = 0; k < MostAttempts; k++)
        {
            double lambda = Digits.Round(choices.Lambda!.Value * Highest / Math.Pow(Stride, k), 4);
            Choices own = choices with { Lambda = lambda, IsStrained = k == MostAttempts - 1 };
            results = [.. heldOut.Trials.Zip(results, (trial, before) => trial.Solve(this, own, before?.Solution))];
            yield return heldOut.Try(own, (trial, index) => trial.Expect(own, results[index]!));
        }
    }

    public override double WeightUnderBlur(BlurLevels levels) => AutomaticWeight.Quadratic(levels);

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        Refuse.If(!options.IsGaussian, "The Wiener filter is for Gaussian noise only.");
    }
}
