namespace Imaging.Kernels;

/// <summary>
/// What happens at one site of a <see cref="Grid"/>. A stateless struct, which each device puts in its own loop.
/// </summary>
internal interface IKernel
{
    static abstract void Apply<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>;
}

/// <summary>
/// A kernel whose sites form groups. <see cref="Gather"/> runs at every member of a group, and then <see cref="Apply"/>
/// does, with the total of what was gathered.
/// </summary>
internal interface IGroupKernel
{
    static abstract V Gather<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>;

    static abstract void Apply<V, S>(ref S at, V total)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>;
}

/// <summary>Lets devices have one loop for both kinds of kernel.</summary>
internal readonly struct Ungrouped<K> : IGroupKernel
    where K : struct, IKernel
{
    [MethodImpl(AggressiveInlining)]
    static V IGroupKernel.Gather<V, S>(ref S at) => default;

    [MethodImpl(AggressiveInlining)]
    static void IGroupKernel.Apply<V, S>(ref S at, V total) => K.Apply<V, S>(ref at);
}
