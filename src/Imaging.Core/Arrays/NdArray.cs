using System.Collections.Immutable;
using Imaging.Cpu;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A dense, row-major array of real or complex numbers on some device. Disposing it frees its memory sooner, but is never
/// required.
/// </summary>
public sealed partial class NdArray : IDisposable
{
    private readonly Storage storage;
    private readonly bool owner;
    private ImmutableArray<NdArray> blocks;

    /// <summary>An array of zeros.</summary>
    public NdArray(Space space)
        : this(space, space.Device.Allocate(space), 0, owner: true) => Fill(0);

    private NdArray(Space space, Storage storage, long offset, bool owner) =>
        (Space, this.storage, Offset, this.owner) = (space, storage, offset, owner);

    /// <summary>The shape, element type and device.</summary>
    public Space Space { get; }

    /// <summary>The length of each axis.</summary>
    public ImmutableArray<long> Shape => Space.Shape;

    /// <summary>The number of elements.</summary>
    public long Length => Space.Length;

    /// <summary>The element type.</summary>
    public ElementType Type => Space.Type;

    /// <summary>Where the array lives.</summary>
    public Device Device => Space.Device;

    /// <summary>Views of the parts of an array in a block space; empty for any other.</summary>
    public ImmutableArray<NdArray> Blocks => blocks.IsDefault ? blocks = ViewBlocks() : blocks;

    internal Storage Storage => storage.IsReleased
        ? throw new ObjectDisposedException(null, $"This array of {Space}, or the one that it views, has been disposed.")
        : storage;

    /// <summary>Where the array starts in its storage, in real numbers.</summary>
    internal long Offset { get; }

    /// <summary>An array with any contents, for a caller that will write every element.</summary>
    public static NdArray Uninitialized(Space space) => new(space, space.Device.Allocate(space), 0, owner: true);

    /// <summary>An array with one value everywhere.</summary>
    public static NdArray Full(Space space, double value)
    {
        NdArray array = Uninitialized(space);
        array.Fill(value);
        return array;
    }

    /// <summary>A block array that holds copies of the given ones.</summary>
    public static NdArray Block(params NdArray[] blocks)
    {
        NdArray joined = Uninitialized(Space.Block([.. blocks.Select(block => block.Space)]));
        for (int b = 0; b < blocks.Length; b++)
            blocks[b].CopyTo(joined.Blocks[b]);
        return joined;
    }

    /// <summary>Sets every element.</summary>
    public void Fill(double value)
    {
        if (Space.IsComplex && value != 0)
            Launch.MapPairs<ComplexKernels.Shift>([this], value, 0);
        else
            Launch.Map<RealKernels.Fill>([this], value);
    }

    /// <summary>A copy with memory of its own.</summary>
    public NdArray Copy() => To(Device);

    /// <summary>Copies into an array of the same shape and element type, on any device.</summary>
    public void CopyTo(NdArray target)
    {
        (Device == target.Device ? Space : Space.To(target.Device)).Require(target.Space, "The target");
        if (Device == target.Device || target.Device.IsHost)
            Device.Copy(this, target);
        else if (Device.IsHost)
            target.Device.Copy(this, target);
        else
            To(Device.Cpu).CopyTo(target);
    }

    /// <summary>A copy on a device.</summary>
    public NdArray To(Device device)
    {
        NdArray copy = Uninitialized(Space.To(device));
        CopyTo(copy);
        return copy;
    }

    /// <summary>A view with another shape, all of whose axes are space. One length may be −1, to be worked out.</summary>
    public NdArray Reshape(params ReadOnlySpan<long> shape) => Reshape(Space.Reshaped(shape));

    /// <summary>
    /// A view of the same elements in a space with other axes, roles, spacings or blocks. The CPU devices share their memory,
    /// so the space may be on any of them.
    /// </summary>
    public NdArray Reshape(Space space) =>
        View((Device.IsHost && space.Device.IsHost ? Space.To(space.Device) : Space).RequireSameElements(space), 0);

    /// <summary>Frees the memory, unless this is a view of another array. Its own views then stop working.</summary>
    public void Dispose()
    {
        if (owner)
            storage.Release();
    }

    /// <inheritdoc/>
    public override string ToString() => Space.ToString();

    /// <summary>Disposes an array that owns its memory and that no user has been handed to keep.</summary>
    internal void Recycle() => storage.Recycle();

    /// <summary>A view that starts some real numbers into this array.</summary>
    internal NdArray View(Space space, long offset) => new(space, Storage, Offset + offset, owner: false);

    /// <summary>A view of some consecutive elements, along one axis.</summary>
    internal NdArray Stretch(long start, long count) => View(new Space([new Axis(count)], Type, Device), start * Type.Parts);

    // Two wraps of one buffer have different storages, so host arrays are compared by address.
    internal bool Overlaps(NdArray other) => Device.IsHost && other.Device.IsHost
        ? HostStorage.Overlap(this, other)
        : storage == other.storage && Offset < other.Offset + other.Space.Scalars && other.Offset < Offset + Space.Scalars;

    private ImmutableArray<NdArray> ViewBlocks()
    {
        ImmutableArray<NdArray>.Builder views = ImmutableArray.CreateBuilder<NdArray>(Space.Blocks.Length);
        long offset = 0;
        foreach (Space block in Space.Blocks)
        {
            views.Add(View(block, offset));
            offset += block.Scalars;
        }

        return views.MoveToImmutable();
    }
}
