using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Nesterov's extrapolation of an iterate x, with the gradient test for restarts of O'Donoghue and Candès (2015).
/// </summary>
internal sealed class Momentum
{
    private readonly NdArray x;
    private readonly StrongBox<double> t;

    public Momentum(NdArray x, SolverState state)
    {
        (this.x, t, Point) = (x, state.Scalar("momentum"), state.Uninitialized("extrapolated", x.Space));
        Restart();
    }

    /// <summary>Where the next gradient is taken.</summary>
    public NdArray Point { get; }

    /// <summary>The weight that the next gradient has in the mean of all since the last restart.</summary>
    public double Share => 1 / t.Value;

    /// <summary>The next term of the sequence t² − t = (the last t)².</summary>
    public static double After(double t) => 0.5 + Math.Sqrt(0.25 + (t * t));

    public void Restart()
    {
        t.Value = 1;
        x.CopyTo(Point);
    }

    /// <summary>Whether the step from <see cref="Point"/> goes against the motion of x, by more than rounding explains.</summary>
    public bool Opposes(NdArray next)
    {
        Totals totals = Launch.Reduce<Opposition>([next, x, Point]);
        return totals.First > 2 * x.Type.Epsilon * totals.Second;
    }

    /// <summary>Moves x to the next iterate, and extrapolates; or drops the momentum.</summary>
    public void MoveTo(NdArray next, bool restart)
    {
        double following = restart ? 1 : After(t.Value);
        Launch.Map<Extrapolation>([x, Point, next], 0, 0, restart ? 0 : (t.Value - 1) / following);
        t.Value = following;
    }

    /// <summary>
    /// Leaves x where it is, but goes on toward a trial point that was no better (Beck and Teboulle's monotone form).
    /// </summary>
    public void Pass(NdArray trial)
    {
        double share = t.Value / After(t.Value);
        Point.SetCombination(1 - share, x, share, trial);
        t.Value = After(t.Value);
    }

    private readonly struct Opposition : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V next = at.Load(0), back = at.Load(2) - next;
            at.Add(0, back * (next - at.Load(1)));
            at.Add(1, V.Abs(back * next));
        }
    }

    private readonly struct Extrapolation : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => PrimalDualStep.Extrapolation.MoveTo(ref at, at.Load(0), at.Load(2));
    }
}
