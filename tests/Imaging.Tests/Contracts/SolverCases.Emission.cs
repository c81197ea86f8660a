namespace Imaging.Tests;

// Counts through a blur that is easy to undo, seen twice.
public static partial class SolverCases
{
    /// <summary>One view has too many counts and the other as many too few, so the gradient at the scene is zero.</summary>
    public static SolverCase? MlemOfTwoViews(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        (LinearOperator blur, NdArray x, NdArray means) = Emitting(s);
        LinearOperator model = LinearOperator.Stack(blur, blur);
        NdArray y = NdArray.Block(1.5 * means, 0.5 * means), dark = NdArray.Full(y.Space, Dark);
        return new(new(new PoissonLoss(y, model, background: dark), x), () => new Mlem(y, model, dark));
    }

    /// <summary>Without noise the subsets agree, and so there is no cycle.</summary>
    public static SolverCase? OsemOfAList(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        (LinearOperator blur, NdArray x, NdArray y) = Emitting(s);
        NdArray dark = NdArray.Full(y.Space, Dark);
        Functional objective = 3 * new Divergence(y).Of(blur);
        return new(new(objective, x), () => new Osem([y, 2 * y], [blur, 2 * blur], passes: 150, [dark, 2 * dark]))
        {
            Stop = StopReason.Finished,
        };
    }

    public static SolverCase? OsemAlongTheFirstAxis(Setting s)
    {
        if (s.Space.IsComplex)
            return null;
        (LinearOperator blur, NdArray x, NdArray y) = Emitting(s);
        NdArray views = NdArray.Stack(y, y, y), dark = NdArray.Full(s.Space.Reshaped([1]), Dark);
        LinearOperator model = new Sum(views.Space, 0).H * blur;
        return new(new(3 * new Divergence(y).Of(blur), x), () => new Osem(views, model, subsets: 2, passes: 150, dark))
        {
            Stop = StopReason.Finished,
        };
    }

    private static (LinearOperator Blur, NdArray Scene, NdArray Means) Emitting(Setting s)
    {
        var blur = new Convolution(s.Space, Lopsided(s), Boundary.Periodic);
        NdArray x = s.Array(lower: 0.5, upper: 2);
        return (blur, x, (blur * x) + Dark);
    }
}
