using ILGPU;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>The entry points that make and use tables of places. A thread takes one element.</summary>
internal static class TableKernels
{
    public static void Launch(GpuDevice device, string entry, NdArray values, NdArray table, NdArray target)
    {
        var frame = new TableFrame(new(values), GpuStorage.ViewOf<int>(table), new(target), 0);
        foreach ((long first, KernelConfig config) in device.Limits.Cover(values.Length, 1))
            device.Launch(typeof(TableKernels), entry, config, frame with { First = first });
    }

    /// <summary>table[i] = i.</summary>
    public static void Count(TableFrame frame)
    {
        if (frame.Place < frame.Table.Length)
            frame.Table[frame.Place] = (int)frame.Place;
    }

    /// <summary>table[i] = 1 if values[i] is not zero, else 0.</summary>
    public static void Mark(TableFrame frame)
    {
        if (frame.Place < frame.Table.Length)
            frame.Table[frame.Place] = frame.IsMarked ? 1 : 0;
    }

    /// <summary>Turns the running count of the marks into each one's number, and lists their places in the target.</summary>
    public static void List(TableFrame frame)
    {
        if (frame.Place >= frame.Table.Length)
            return;
        int number = 0;
        if (frame.IsMarked)
        {
            number = frame.Table[frame.Place] - 1;
            frame.Target.Write(number, frame.Place << 32);
        }

        frame.Table[frame.Place] = number;
    }

    /// <summary>target[table[i]] = values[i].</summary>
    public static void Scatter(TableFrame frame)
    {
        if (frame.Place < frame.Table.Length)
            frame.Target.Write(frame.Table[frame.Place], frame.Values.Read(frame.Place));
    }
}

/// <summary>What a launch of <see cref="TableKernels"/> works on, from a first element on.</summary>
internal readonly record struct TableFrame(Words Values, ArrayView<int> Table, Words Target, long First)
{
    /// <summary>This thread's element.</summary>
    public long Place => First + (Grid.IdxX * Group.DimX) + Group.IdxX;

    public bool IsMarked => (Values.Read(Place) & long.MaxValue) != 0;
}
