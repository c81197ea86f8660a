using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>Lanes that are one value, as each of a GPU's threads has, kept in memory as <typeparamref name="T"/>.</summary>
internal interface IOneLane<V, T> : ILanes<V>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    static abstract V Read(T stored);

    static abstract T Write(V value);

    static abstract bool IsLess(V a, V b);

    double ToDouble();
}

/// <summary>Names one of the two storage types of lanes that have both.</summary>
internal static class Stored<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public static V Read(T stored) => V.Read(stored);

    public static T Write(V value) => V.Write(value);
}
