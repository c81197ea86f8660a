using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The network for volumes as a prior of Richardson–Lucy. It replaces the estimate three times, the last after the final step,
/// and the steps between give the data its say again. It works on log(1 + x/floor), so it changes the light by factors.
/// </summary>
/// <param name="steps">All that the solver will take.</param>
/// <param name="floor">The noise's deviation at the data's mean. The network was trained with that.</param>
internal sealed class LightPrior(int steps, double floor)
{
    public const int Passes = 3;

    /// <summary>The noise level that the network is told, and the most that it may change the logarithm by.</summary>
    private const double Level = 0.25, LargestChange = 4;

    /// <summary>A result is at least this share of the floor, because a zero would stay zero.</summary>
    private const double Faintest = 0.01;

    private const int FewestStepsBetween = 2;

    /// <summary>The side of the cube over which misfits are averaged. The mean for noise is then 1 ± 0.04.</summary>
    private const int Neighbourhood = 11;

    /// <summary>By how much a pass may raise that mean above what noise, or the estimate before it, leaves.</summary>
    private const double AllowedMisfit = 0.15;

    /// <summary>From this many bytes on, scratch is freed while it is not needed.</summary>
    private const long LargeScratch = 16 << 20;

    private readonly Denoiser first = new NetworkDenoiser().For(NoiseKind.Deconvolved);
    private readonly Denoiser later = new NetworkDenoiser().For(NoiseKind.Refined);
    private Convolution? average;

    /// <summary>Each squared residual of an estimate over its variance, in the solver's scratch.</summary>
    public delegate NdArray Surprise(NdArray light);

    /// <summary>How fast the noise's variance grows with a count above the solver's zero.</summary>
    public double Gain { get; init; }

    /// <summary>The rest of that variance.</summary>
    public double LeastVariance { get; init; }

    /// <summary>That of a skewed stack. The network erases faint light in a specimen that it sees sheared.</summary>
    public Skew? Scan { get; init; }

    private int StepsBetween => Math.Max(FewestStepsBetween, steps / 4);

    /// <summary>The steps of a run whose first pass comes where plain Richardson–Lucy had best stop.</summary>
    public static int StepsFor(int bestPlain) => bestPlain + ((Passes - 1) * Math.Max(FewestStepsBetween, bestPlain / 2));

    /// <summary>The scratch that it rents for a volume.</summary>
    public static long BytesFor(Space volume) =>
        (6 * volume.Bytes) + new NetworkDenoiser().For(NoiseKind.Deconvolved).BytesFor(volume);

    /// <summary>Whether a pass follows so many steps.</summary>
    public bool IsDue(int taken) => Math.DivRem(steps - taken, StepsBetween) is ( >= 0 and < Passes, 0);

    /// <summary>Improves the estimate in place.</summary>
    /// <param name="light">The estimate, which <paramref name="surprise"/> may overwrite.</param>
    /// <param name="taken">The steps so far.</param>
    /// <param name="surprise">Holds an estimate against the data.</param>
    /// <param name="workspace">Scratch arrays.</param>
    public void Improve(NdArray light, int taken, Surprise surprise, Workspace workspace)
    {
        using var one = workspace.Rent(light.Space, out NdArray before);
        using var other = workspace.Rent(light.Space, out NdArray after);
        Launch.Map<Logarithm>([before, light], floor);
        PlaneRolling.Straighten(before, Scan);

        // The network's scratch and the blur's are never needed at once, so each makes room for the other.
        MakeRoom(workspace, light.Device);
        (IsDue(taken - StepsBetween) && taken > StepsBetween ? later : first).Denoise(before, Level, after, workspace);
        MakeRoom(workspace, light.Device);
        Launch.Map<Light>([after, after, before], floor);
        PlaneRolling.PutBack(after, Scan);

        // The network can take dense, fine structure for noise. The data has a veto on that.
        light.CopyTo(before);
        using var third = workspace.Rent(light.Space, out NdArray misfitBefore);
        using var fourth = workspace.Rent(light.Space, out NdArray misfitAfter);
        average ??= Averaging(light.Space);
        average.Apply(surprise(before), misfitBefore, workspace);
        average.Apply(surprise(after), misfitAfter, workspace);
        Launch.Map<TakeAsFarAsAllowed>([light, before, after, misfitBefore, misfitAfter]);
    }

    /// <summary>Only this mode of the collector returns the memory, in whose gaps larger arrays would not fit.</summary>
    private static void MakeRoom(Workspace workspace, Device device)
    {
        if (workspace.Bytes < LargeScratch)
            return;
        workspace.Dispose();
        if (device.IsHost)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private static Convolution Averaging(Space volume)
    {
        long[] cube = [.. volume.AxesOf(AxisRole.Space).Select(axis => volume.Shape[axis] > 1 ? Neighbourhood : 1L)];
        return new(volume, Psf.Measured(NdArray.Full(new Space(cube), 1)));
    }

    /// <summary>result = log(1 + x/p₀).</summary>
    private readonly struct Logarithm : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, LaneMath.Log(V.Of(1) + (at.Load(1) / at.Parameter(0))));
    }

    /// <summary>Its inverse, for a logarithm that is kept near another. An overflow passes through to the solver.</summary>
    private readonly struct Light : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V before = at.Load(2), change = V.Min(V.Max(at.Load(1) - before, V.Of(-LargestChange)), V.Of(LargestChange));
            V light = V.Max(LaneMath.Exp(before + change) - V.Of(1), V.Of(Faintest));
            at.Store(0, V.MultiplyAdd(at.Parameter(0), light, default(V) * before));
        }
    }

    /// <summary>Goes from one estimate towards another, less far the more that raises the misfit.</summary>
    private readonly struct TakeAsFarAsAllowed : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V before = at.Load(1), excess = at.Load(4) - V.Max(at.Load(3), V.Of(1));
            V trust = V.Of(AllowedMisfit) / V.Max(excess, V.Of(AllowedMisfit));
            at.Store(0, V.MultiplyAdd(trust, at.Load(2) - before, before));
        }
    }
}
