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

    private readonly Denoiser first = new NetworkDenoiser().For(NoiseKind.Deconvolved);
    private readonly Denoiser later = new NetworkDenoiser().For(NoiseKind.Refined);

    /// <summary>The steps of a run whose first pass comes where plain Richardson–Lucy had best stop.</summary>
    public static int StepsFor(int bestPlain) => bestPlain + ((Passes - 1) * Math.Max(FewestStepsBetween, bestPlain / 2));

    /// <summary>The scratch that it rents for a volume.</summary>
    public static long BytesFor(Space volume) =>
        (2 * volume.Bytes) + new NetworkDenoiser().For(NoiseKind.Deconvolved).BytesFor(volume);

    /// <summary>Improves the estimate in place, if a pass is due after so many steps, and says whether one was.</summary>
    public bool TryImprove(NdArray light, int taken, Workspace workspace)
    {
        int between = Math.Max(FewestStepsBetween, steps / 4);
        (int left, int rest) = Math.DivRem(steps - taken, between);
        if (rest != 0 || left is < 0 or >= Passes)
            return false;

        bool isFirst = left == Passes - 1 || taken <= between;
        using var one = workspace.Rent(light.Space, out NdArray logarithm);
        using var other = workspace.Rent(light.Space, out NdArray improved);
        Launch.Map<Logarithm>([logarithm, light], floor);
        (isFirst ? first : later).Denoise(logarithm, Level, improved, workspace);
        Launch.Map<Light>([light, improved, logarithm], floor);
        return true;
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
}
