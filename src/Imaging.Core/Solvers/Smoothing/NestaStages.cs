using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// NESTA's continuation: μ and the tolerance fall geometrically to their last values, over the stages that are left.
/// </summary>
internal sealed class NestaStages(NestaOptions options, SolverState state)
{
    private const double FirstTolerance = 0.1;
    private const double Room = 0.7;

    private readonly StrongBox<double> mu = state.Scalar("smoothing"), lastMu = state.Scalar("last smoothing");
    private readonly StrongBox<double> tolerance = state.Scalar("stage tolerance"), aim = state.Scalar("last tolerance");
    private readonly StrongBox<double> stage = state.Scalar("stage");
    private readonly StrongBox<double> age = state.Scalar("age");
    private readonly StrongBox<double> finished = state.Scalar("finished");
    private readonly StrongBox<double>[] objectives = [.. Enumerable.Range(0, 10).Select(i => state.Scalar($"objective {i}"))];

    public double Mu => mu.Value;

    /// <summary>The steps since the stage began.</summary>
    public double Age => age.Value;

    public bool IsFinished => finished.Value > 0;

    private double Left => Math.Max(options.Stages - 1 - stage.Value, Math.Ceiling(Math.Log10(mu.Value / lastMu.Value) - 1e-9));

    /// <summary>Starts the first stage, given the largest length in the argument of a norm.</summary>
    public void Start(double largest) =>
        (mu.Value, tolerance.Value, stage.Value, age.Value) = (options.Smoothing > 0.9 * largest ? options.Smoothing.Value
            : largest > 0 ? 0.9 * largest : 1, FirstTolerance, 0, 0);

    /// <param name="goal">The last tolerance; null keeps it.</param>
    /// <param name="affordable">The μ whose smoothing costs as much as the whole objective.</param>
    public void Aim(double? goal, double affordable)
    {
        (aim.Value, finished.Value) = (goal ?? aim.Value, 0);

        // With room to spare, an objective that keeps falling a little cannot add a stage at every step.
        double most = affordable > 0 && double.IsFinite(affordable) ? aim.Value * affordable : mu.Value / Room;
        if (goal is not null || lastMu.Value > most)
            lastMu.Value = options.Smoothing ?? (Room * most);
        if (options.Stages == 1 && stage.Value + age.Value == 0)
            mu.Value = lastMu.Value;
        if (Left <= 0)
            tolerance.Value = aim.Value;
    }

    /// <summary>Counts a step, and says whether a new stage begins.</summary>
    /// <param name="error">What the stage's test found.</param>
    public bool AfterStep(double error)
    {
        age.Value++;
        if (!(error <= tolerance.Value))
            return false;
        double left = Left;
        if (left <= 0)
        {
            finished.Value = 1;
            return false;
        }
        mu.Value *= Math.Min(1, Math.Pow(lastMu.Value / mu.Value, 1 / left));
        tolerance.Value *= Math.Pow(aim.Value / tolerance.Value, 1 / left);
        (stage.Value, age.Value) = (stage.Value + 1, 0);
        return true;
    }

    /// <summary>The objective's distance from its mean over the stage's last ten steps, as a share of that.</summary>
    public double Change(double objective)
    {
        double count = Math.Min(Age, objectives.Length), sum = 0;
        for (int i = 0; i < count; i++)
            sum += objectives[i].Value;
        objectives[(int)(Age % objectives.Length)].Value = objective;
        return count == 0 ? double.PositiveInfinity : sum == 0 ? 0 : Math.Abs((objective * count / sum) - 1);
    }

    /// <summary>The largest change in a real number, as a share of the largest number.</summary>
    public static double Change(NdArray now, NdArray before) =>
        Launch.Reduce<Difference>([now, before], 1).Largest is > 0 and double change
            ? change / Launch.Reduce<Difference>([now, before], 0).Largest
            : 0;

    private readonly struct Difference : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Offer(V.Abs(at.Load(0) - (at.Parameter(0) * at.Load(1))));
    }
}
