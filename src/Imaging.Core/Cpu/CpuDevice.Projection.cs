using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

internal sealed unsafe partial class CpuDevice
{
    internal override void Trace<K>(in RayLaunch launch, NdArray table, NdArray source, NdArray target)
    {
        var job = new RayJob(launch, table, source, target);
        (target.Type.IsDouble ? RayLoop<K, double>() : RayLoop<K, float>())(team, &job);
        KeepAlive([table, source, target]);
    }

    private static delegate*<Team, RayJob*, void> RayLoop<K, V, T, W>()
        where K : struct, IRayKernel
        where V : struct, IVector<V>
        where T : unmanaged, INumberBase<T>
        where W : struct, IWindow<V> =>
        typeof(K) == typeof(ConeKernels.Project) ? &ConeColumns<V, T, W>.Project
        : typeof(K) == typeof(ConeKernels.BackProject) ? &ConeColumns<V, T, W>.BackProject
        : typeof(K) == typeof(ConeKernels.Smear) ? &ConeColumns<V, T, W>.Smear
        : &RaySweep<K, V, T, W>.Run;

    private delegate*<Team, RayJob*, void> RayLoop<K, T>()
        where K : struct, IRayKernel
        where T : unmanaged, INumberBase<T> => vectorBits switch
        {
            512 => RayLoop<K, Lanes512<T>, T, Window512<T>>(),
            256 => RayLoop<K, Lanes256<T>, T, Window256<T>>(),
            _ => RayLoop<K, Lanes128<T>, T, Window128<T>>(),
        };
}
