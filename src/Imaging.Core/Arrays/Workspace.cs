namespace Imaging;

/// <summary>
/// Scratch arrays that are used again, so that repeated work allocates only the first time. One thread may use it at a time;
/// each solver has its own.
/// </summary>
public sealed class Workspace : IDisposable
{
    private readonly List<NdArray> free = [];

    /// <summary>The size of all the arrays that it has made.</summary>
    internal long Bytes { get; private set; }

    /// <summary>Lends an array with any contents, until the lease is disposed.</summary>
    public Lease Rent(Space space, out NdArray array)
    {
        for (int i = free.Count - 1; i >= 0; i--)
        {
            if (!free[i].Space.Equals(space))
                continue;
            array = free[i];
            free.RemoveAt(i);
            return new Lease(this, array);
        }

        array = NdArray.Uninitialized(space);
        Bytes += space.Bytes;
        return new Lease(this, array);
    }

    /// <summary>Frees the arrays that are not on loan.</summary>
    public void Dispose()
    {
        foreach (NdArray array in free)
        {
            Bytes -= array.Space.Bytes;
            array.Dispose();
        }

        free.Clear();
    }

    /// <summary>Ends a loan whose lease could not be kept, because the number of loans is known only at run time.</summary>
    internal void Return(NdArray array) => free.Add(array);

    /// <summary>The loan of a scratch array.</summary>
    public readonly ref struct Lease
    {
        private readonly Workspace owner;
        private readonly NdArray array;

        internal Lease(Workspace owner, NdArray array)
        {
            this.owner = owner;
            this.array = array;
        }

        /// <summary>Gives the array back.</summary>
        public void Dispose() => owner.free.Add(array);
    }
}
