using System.Runtime.CompilerServices;
using Imaging.Kernels;

namespace Imaging.Tests.Examples;

// What a user would write outside the library. Everything here uses only the public API.

/// <summary>log(1 + eˣ) · t.</summary>
public readonly struct Softplus : IPointwiseKernel
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V Apply<V>(V x, V t)
        where V : struct, ILanes<V> => t * LaneMath.Log(V.Of(1) + LaneMath.Exp(x));
}

/// <summary>The running sum of an array's real numbers, over plain spans.</summary>
public sealed class RunningSum(Space space) : LinearOperator(space, space)
{
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => Host.Compute(x, result, (from, to) =>
    {
        double sum = 0;
        for (int i = 0; i < from.Length; i++)
            to[i] = sum += from[i];
    });

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => Host.Compute(y, result, (from, to) =>
    {
        double sum = 0;
        for (int i = from.Length - 1; i >= 0; i--)
            to[i] = sum += from[i];
    });
}

/// <summary>Σ max(x, 0) over an array's real numbers, over plain spans, with no conjugate.</summary>
public sealed class Hinge : Functional
{
    public override FunctionalTraits Traits => new() { HasProx = true, IsConvex = true };

    protected internal override double ValueCore(NdArray x, Workspace workspace) => Host.Read(x).Sum(value => Math.Max(value, 0));

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        Host.Compute(v, result, (from, to) =>
        {
            for (int i = 0; i < from.Length; i++)
                to[i] = from[i] - Math.Clamp(from[i], 0, step);
        });
}
