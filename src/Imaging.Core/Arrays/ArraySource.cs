namespace Imaging;

/// <summary>An array that is read a region at a time, because the whole may not fit in memory.</summary>
public abstract class ArraySource : IDisposable
{
    /// <summary>The space of the whole array.</summary>
    public abstract Space Space { get; }

    /// <summary>The memory that a read takes besides the region, such as a compressed piece that is decoded whole.</summary>
    public virtual long ReadingBytes => 0;

    /// <summary>A source over an array in memory, which it borrows.</summary>
    public static ArraySource From(NdArray array) => new InMemory(array);

    /// <summary>A new array that holds the region, with the roles and spacing of the whole.</summary>
    public NdArray Read(long[] start, long[] shape)
    {
        RequireInside(Space, start, shape);
        return ReadRegion(start, shape);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        Dispose(disposing: true);
        GC.SuppressFinalize(this);
    }

    internal static void RequireInside(Space space, long[] start, long[] shape)
    {
        bool inside = start.Length == space.Rank && shape.Length == space.Rank;
        for (int a = 0; inside && a < space.Rank; a++)
            inside = start[a] >= 0 && shape[a] > 0 && shape[a] <= space.Shape[a] - start[a];
        if (!inside)
        {
            throw new ArgumentException(
                $"The region of {string.Join("×", shape)} at ({string.Join(", ", start)}) does not lie inside {space}.");
        }
    }

    /// <summary>Reads a region that is known to lie inside <see cref="Space"/>.</summary>
    protected abstract NdArray ReadRegion(long[] start, long[] shape);

    /// <summary>Closes whatever the source holds open.</summary>
    protected virtual void Dispose(bool disposing)
    {
    }

    private sealed class InMemory(NdArray array) : ArraySource
    {
        public override Space Space => array.Space;

        protected override NdArray ReadRegion(long[] start, long[] shape) => array.Slice(start, shape);
    }
}
