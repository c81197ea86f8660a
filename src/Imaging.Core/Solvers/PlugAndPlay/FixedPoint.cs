namespace Imaging;

/// <summary>
/// Judges an iteration that has no objective, by the length of its last step over the contrast of x.
/// That is the norm of x less its mean, so an offset cannot make a poor point pass.
/// </summary>
internal sealed class FixedPoint
{
    // An iterate this many times larger than the start and its first step has run away.
    private const double Runaway = 1e3;

    /// <summary>Steps up to this many times shorter than the data term allows are taken as they are.</summary>
    private const double UsualShortness = 10;

    private readonly StrongBox<double> move;
    private readonly StrongBox<double> scale;

    public FixedPoint(NdArray start, SolverState state)
    {
        (move, scale) = (state.Scalar("last move"), state.Scalar("first size"));
        (move.Value, scale.Value) = (-1, start.Norm());
    }

    /// <summary>Takes note of the length of a step.</summary>
    public void Record(double length) => (scale.Value, move.Value) = (scale.Value + (move.Value < 0 ? length : 0), length);

    /// <summary>The objective is NaN. So is the residual, if the iteration has diverged.</summary>
    /// <param name="x">The iterate.</param>
    /// <param name="shortness">How many times longer a step could be. A short step moves x little wherever it is.</param>
    public Measurement Measure(NdArray x, double shortness = 1)
    {
        using NdArray centred = x - (x.Space.IsComplex ? 0 : x.Mean());
        double size = x.Norm(), contrast = centred.Norm(), rounding = 4 * x.Type.Epsilon * size;
        double stretch = shortness / UsualShortness;
        double length = stretch > 1 ? stretch * (move.Value + (x.Type.Epsilon * contrast)) : move.Value;
        double residual = !(size <= Runaway * scale.Value) || double.IsNaN(move.Value) ? double.NaN
            : move.Value < 0 ? 1
            : Math.Max(length, contrast) <= rounding ? 0
            : length / Math.Max(contrast, rounding);
        return new Measurement { Objective = double.NaN, Residual = residual };
    }
}
