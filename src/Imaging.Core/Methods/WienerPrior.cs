namespace Imaging;

/// <summary>The prior ½‖∇x‖², whose minimiser is a Wiener filter of the data.</summary>
internal sealed record WienerPrior()
    : Variational(RestoreMethod.Wiener, problem => new SquaredL2Norm().Of(new FiniteDifference(problem.Unknown, problem.Edges)))
{
    public override bool IsLinear => true;

    public override double WeightUnderBlur(BlurLevels levels) => AutomaticWeight.Quadratic(levels);

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        Refuse.If(!options.IsGaussian, "The Wiener filter is for Gaussian noise only.");
    }
}
