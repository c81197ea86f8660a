using ILGPU;

namespace Imaging.Gpu;

/// <summary>Everything that the launch of a pass hands to its kernel.</summary>
internal struct LineFrame<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public ArrayView<T> Source, Target, Filter, Scratch, Constants;

    /// <summary>The steps, and after them their indices and the ports' slots.</summary>
    public ArrayView<int> Tables;

    public PortFrame Input, Factors, Output;
    public long FirstLine, Lines, Inner;
    public int Steps, Indices;

    /// <summary>A group of threads takes 2 to this power of lines.</summary>
    public int Shift;

    /// <summary>The real numbers in a group's buffer.</summary>
    public int Room;

    public V Scale, Sign;
}

/// <summary>A port whose slots start at a place in the tables. One that does not exist has no samples.</summary>
internal readonly record struct PortFrame(int Slots, int Samples, int Parts, int Blank, int Unread);
