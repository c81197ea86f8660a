using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// One pass, cut into tiles of lines that are read into buffers, transformed in the cache and written back. The lanes are
/// neighbouring columns if there are enough of those, and else consecutive rows, with a buffer for each column.
/// </summary>
internal sealed unsafe class TiledPass<V, T>
    where V : unmanaged, IVector<V>
    where T : unmanaged, INumberBase<T>
{
    // A tile of columns takes this much of each row, unless its buffers would then crowd the second-level cache.
    private const int RunBytes = 512;
    private const int TileBytes = 256 * 1024;

    private readonly LineProgram program;
    private readonly StepRunner<V, T> runner;
    private readonly long inner;
    private readonly nint room;
    private readonly int buffers;
    private readonly (int[] Input, int[]? Factors, int[] Output)? rowSlots;

    public TiledPass(LinePass pass)
    {
        (program, Outer, inner, _) = pass;
        runner = new(program);
        room = 2 * (program.Room | 1);
        bool fewColumns = inner < 2 * V.Count && inner * room <= Array.MaxLength;
        if (fewColumns && inner * Blocks.Ceiling(Outer, V.Count) <= Outer * Blocks.Ceiling(inner, V.Count))
        {
            buffers = (int)inner;
            rowSlots =
                (RowSlots(program.Input), program.Factors is null ? null : RowSlots(program.Factors), RowSlots(program.Output));
            return;
        }

        int least = Math.Max(1, 64 / (program.Input.Parts * sizeof(V))), most = RunBytes / (program.Input.Parts * sizeof(V));
        buffers = (int)Math.Min(
            Blocks.Ceiling(inner, V.Count), Math.Clamp(TileBytes / (room * sizeof(V)) / least * least, least, most));
    }

    public long Outer { get; }

    /// <summary>The real numbers that it reads for each outer index.</summary>
    public long Scalars => inner * program.Input.Slots.Length;

    /// <summary>The vectors of scratch that a tile needs.</summary>
    public long Scratch => buffers * room;

    /// <summary>Whether some outer indices are enough to keep the lanes busy.</summary>
    public bool Fills(long outer) => rowSlots is null || outer % V.Count == 0 || outer >= 8 * V.Count;

    /// <summary>The tiles that cover some outer indices.</summary>
    public long Tiles(long outer) =>
        rowSlots is null ? outer * Blocks.Ceiling(inner, buffers * V.Count) : Blocks.Ceiling(outer, V.Count);

    /// <summary>Runs one of the tiles that cover the outer indices from a first one up to an end.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Run(long first, long end, long tile, T* source, T* target, T* filter, bool conjugate, V* scratch)
    {
        T scale = T.CreateTruncating(program.Scale);
        (LinePort input, LinePort? factors, LinePort output) = (program.Input, program.Factors, program.Output);
        if (rowSlots is { } slots)
        {
            long row = first + (tile * V.Count);
            int rows = (int)Math.Min(V.Count, end - row);
            Rows<V, T>.Read(source + (row * slots.Input.Length), rows, slots.Input, scratch, scale);
            if (slots.Factors is not null)
                Rows<V, T>.Read(filter + (row * slots.Factors.Length), rows, slots.Factors, scratch, T.One);
            Transform(scratch, buffers, conjugate);
            Rows<V, T>.Write(target + (row * slots.Output.Length), rows, slots.Output, scratch);
            return;
        }

        (long outer, long across) = Math.DivRem(tile, Tiles(1));
        long column = across * buffers * V.Count, count = Math.Min(buffers * V.Count, inner - column);
        long start = (first + outer) * inner;
        var columns = new Columns<V, T>((nint)count, (nint)inner, scratch, room);
        columns.Read(source + Offset(input, start, column), input, scale);
        if (factors is not null)
            columns.Read(filter + Offset(factors, start, column), factors, T.One);
        Transform(scratch, Blocks.Ceiling(count, V.Count), conjugate);
        columns.Write(target + Offset(output, start, column), output);
    }

    [MethodImpl(AggressiveInlining)]
    private static long Offset(LinePort port, long start, long column) => (start * port.Slots.Length) + (column * port.Parts);

    [MethodImpl(AggressiveInlining)]
    private void Transform(V* buffer, long count, bool conjugate)
    {
        for (; count > 0; count--, buffer += room)
        {
            if (program.Input.Blank >= 0)
                buffer[program.Input.Blank] = default;
            if (program.Factors is { Blank: >= 0 and int blank })
                buffer[blank] = default;
            runner.Run(buffer, conjugate);
        }
    }

    /// <summary>The slot of each real number of a row, in which the columns' lines are interleaved.</summary>
    private int[] RowSlots(LinePort port)
    {
        var slots = new int[inner * port.Slots.Length];
        for (int sample = 0, at = 0; sample < port.Slots.Length; sample += port.Parts)
        {
            for (int column = 0; column < inner; column++)
            {
                for (int part = 0; part < port.Parts; part++)
                    slots[at++] = (int)(column * room) + port.Slots[sample + part];
            }
        }

        return slots;
    }
}
