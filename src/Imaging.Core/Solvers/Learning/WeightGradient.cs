namespace Imaging;

/// <summary>A solution, its score, and how that score changes with the weight of each prior.</summary>
public sealed record WeightGradient
{
    internal WeightGradient(Result result) => Result = result;

    /// <summary>The minimisation at the given weights.</summary>
    public Result Result { get; }

    /// <summary>The score of the solution.</summary>
    public double Score { get; internal init; }

    /// <summary>The derivative of the score by each weight, in the priors' order. It is NaN if a solve was of no use.</summary>
    public IReadOnlyList<double> Gradient { get; internal init; } = [];

    /// <summary>Whether both the minimisation and the linear solve for the gradient met their tolerance.</summary>
    public bool Converged { get; internal init; }

    /// <summary>The steps that the linear solve took.</summary>
    public int Iterations { get; internal init; }

    /// <summary>Reasons to doubt the gradient, as sentences. They include those of <see cref="Result"/>.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
