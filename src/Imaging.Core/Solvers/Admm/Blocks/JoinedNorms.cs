using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The penalties of a problem in which a norm joins the blocks of the unknown, as in TGV. Each split then follows the others'
/// errors, and a rule that judges each alone drives their penalties ever higher. So the norms keep their proportions and move
/// only if they are far off together, and a smooth data term follows them.
/// </summary>
/// <remarks>The constants took the fewest steps in TGV deblurring of a dozen pictures, with λ from 3e-5 to 0.01.</remarks>
internal sealed class JoinedNorms
{
    /// <summary>The joining norm's penalty, over the usual start of a prior.</summary>
    private const double Boost = 3.2;

    /// <summary>The stiffness ρ‖C‖² of another norm for each unit of its force w‖C‖, over that of the joining one.</summary>
    private const double Stiffer = 2.5;

    /// <summary>A data term's stiffness, over the geometric mean of its usual start's and the joining norm's.</summary>
    private const double DataShare = 0.45;

    /// <summary>The most penalty of a data term, over its usual start.</summary>
    private const double DataCeiling = 0.35;

    /// <summary>
    /// The norms' penalties change by <see cref="Jump"/> when the change in u over that in z leaves this band. The ratio rises
    /// by itself as the groups settle at zero.
    /// </summary>
    private const double LeastRatio = 0.2, MostRatio = 30;

    private const double Jump = 4;

    private readonly AdmmSplit[] splits;
    private readonly int joining;
    private readonly double[] usual;

    // The squared changes in z and in u since the last balance, and their rounding, each weighted by its penalty.
    private double moved, pushed, rounding;

    private JoinedNorms(AdmmSplit[] splits, int joining) =>
        (this.splits, this.joining, usual) = (splits, joining, new double[splits.Length]);

    /// <summary>Null unless a norm depends on several blocks.</summary>
    public static JoinedNorms? Of(AdmmSplit[] splits) =>
        Array.FindIndex(splits, split => IsNorm(split) && Joins(split.Operator)) is >= 0 and int r ? new(splits, r) : null;

    /// <summary>Changes the usual starts to those of this rule.</summary>
    /// <param name="penalties">The start of each split, which is not positive and finite where it has none.</param>
    /// <param name="gentlest">The least stiffness of any term.</param>
    public void Start(Span<double> penalties, double gentlest)
    {
        penalties.CopyTo(usual);
        double own = Boost * penalties[joining];
        if (!(own > 0 && double.IsFinite(own)))
            own = 0.1 * gentlest / Math.Pow(splits[joining].Operator.NormBound, 2);
        for (int r = 0; r < splits.Length; r++)
        {
            if (IsNorm(splits[r]) || IsSmoothData(splits[r]))
                penalties[r] = PenaltyOf(r, own);
        }
    }

    /// <summary>Whether this rule adapts a split. If so, it notes the squared changes in z and u, and the squared size.</summary>
    public bool Takes(AdmmSplit split, Totals squares)
    {
        if (!IsNorm(split))
            return IsSmoothData(split);
        moved += split.Penalty.Value * squares.First;
        pushed += split.Penalty.Value * squares.Second;
        rounding += split.Penalty.Value * squares.Third * Math.Pow(64 * split.Z.Type.Epsilon, 2);
        return true;
    }

    /// <summary>Adapts the splits that it has taken.</summary>
    public void Balance()
    {
        double ratio = Math.Sqrt((pushed + rounding) / (moved + rounding));
        moved = pushed = rounding = 0;
        if (ratio is not (< LeastRatio or > MostRatio))
            return;
        double own = splits[joining].Penalty.Value * Math.Clamp(ratio, 1 / Jump, Jump);
        for (int r = 0; r < splits.Length; r++)
        {
            AdmmSplit split = splits[r];
            bool follows = split.Adapts && (IsNorm(split) || IsSmoothData(split));
            if (follows && PenaltyOf(r, own) / split.Penalty.Value is > 0 and < double.PositiveInfinity and double factor)
                split.Rescale(factor);
        }
    }

    private static bool IsNorm(AdmmSplit split) => split.Term.Function is RadialFunctional;

    private static bool IsSmoothData(AdmmSplit split) =>
        split.Term.Function is ElementwiseFunctional { Settings: { Data: not null, IsSmooth: true } };

    private static bool Joins(LinearOperator a) =>
        a is not Identity && a.Domain.Blocks.Where((_, b) => a.Column(b) is not null).Count() > 1;

    /// <summary>The penalty of a split that goes with a penalty of the joining norm.</summary>
    private double PenaltyOf(int r, double own)
    {
        if (r == joining)
            return own;
        double gain = splits[joining].Operator.NormBound / splits[r].Operator.NormBound;
        return IsNorm(splits[r])
            ? Stiffer * own * gain * splits[r].Term.Weight / splits[joining].Term.Weight
            : Math.Min(DataCeiling * usual[r], DataShare * gain * Math.Sqrt(own * usual[r]));
    }
}
