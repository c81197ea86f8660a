using System.Buffers;

namespace Imaging;

/// <summary>An array for each slot of a <see cref="Tape"/> that is in use, lent by a workspace. The others are null.</summary>
/// <param name="count">The number of slots.</param>
/// <param name="workspace">The lender.</param>
internal readonly ref struct TapeSlots(int count, Workspace workspace)
{
    /// <summary>The first and the last are the caller's own, and are never given to the workspace.</summary>
    public NdArray[] Arrays { get; } = Cleared(ArrayPool<NdArray>.Shared.Rent(count));

    /// <summary>The slot's array, which has any contents if it is new.</summary>
    public NdArray Open(int slot, Space space)
    {
        if (Arrays[slot] is null)
            _ = workspace.Rent(space, out Arrays[slot]);
        return Arrays[slot];
    }

    public void Close(int slot)
    {
        if (slot == 0 || slot == count - 1 || Arrays[slot] is null)
            return;
        workspace.Return(Arrays[slot]);
        Arrays[slot] = null!;
    }

    public void Dispose()
    {
        for (int slot = 0; slot < count; slot++)
            Close(slot);
        ArrayPool<NdArray>.Shared.Return(Arrays, clearArray: true);
    }

    private static NdArray[] Cleared(NdArray[] arrays)
    {
        Array.Clear(arrays);
        return arrays;
    }
}
