using System.Numerics;

namespace Imaging.Cpu;

/// <summary>Rows of real or interleaved complex numbers in double precision, each padded with zeros to whole vectors.</summary>
/// <remarks>
/// A <i>twin</i> is a row u that is followed, if it is complex, by the row i·u. With it, complex products need no shuffles.
/// The loops start at the vector that holds a given column, so a twin must be zero before that column.
/// </remarks>
internal readonly unsafe struct PaddedRows<V>(double* start, int columns, int parts)
    where V : unmanaged, IVector<V>
{
    public int Columns => columns;

    public int Parts => parts;

    /// <summary>The real numbers from one row to the next.</summary>
    public int Stride { get; } = StrideFor(columns * parts);

    public double* this[int row] { [MethodImpl(AggressiveInlining)] get => start + ((nint)row * Stride); }

    [MethodImpl(AggressiveInlining)]
    public static int StrideFor(int numbers) => (numbers + V.Count - 1) & -V.Count;

    /// <summary>The rows from one on.</summary>
    public PaddedRows<V> From(int row) => new(this[row], columns, parts);

    public void Clear(int rows) => new Span<double>(start, rows * Stride).Clear();

    public void CopyTo(PaddedRows<V> target, int rows) =>
        new Span<double>(start, rows * Stride).CopyTo(new(target[0], rows * Stride));

    [MethodImpl(AggressiveInlining)]
    public Complex Get(double* row, int column) => parts == 1 ? row[column] : ((Complex*)row)[column];

    [MethodImpl(AggressiveInlining)]
    public void Set(double* row, int column, Complex value)
    {
        if (parts == 1)
            row[column] = value.Real;
        else
            ((Complex*)row)[column] = value;
    }

    [MethodImpl(AggressiveInlining)]
    public void SetTwin(double* twin, int column, Complex value)
    {
        Set(twin, column, value);
        if (parts > 1)
            Set(twin + Stride, column, new(-value.Imaginary, value.Real));
    }

    /// <summary>uᴴ·row, for a twin u.</summary>
    [MethodImpl(AggressiveInlining)]
    public Complex Dot(double* twin, double* row, int column)
    {
        V* u = (V*)twin, turned = (V*)(twin + Stride), r = (V*)row;
        V first = default, second = default;
        nint i = VectorOf(column), end = Stride / V.Count;
        if (parts > 1)
        {
            for (; i < end; i++)
            {
                first = V.MultiplyAdd(r[i], u[i], first);
                second = V.MultiplyAdd(r[i], turned[i], second);
            }

            return new(V.Sum(first), V.Sum(second));
        }

        // Two sums, so that neither waits for its last product.
        for (; i + 1 < end; i += 2)
        {
            first = V.MultiplyAdd(r[i], u[i], first);
            second = V.MultiplyAdd(r[i + 1], u[i + 1], second);
        }

        return V.Sum(i < end ? V.MultiplyAdd(r[i], u[i], first + second) : first + second);
    }

    /// <summary>row += factor·u, for a twin u.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(double* row, Complex factor, double* twin, int column)
    {
        V* u = (V*)twin, turned = (V*)(twin + Stride), r = (V*)row;
        V real = V.Of(factor.Real), imaginary = V.Of(factor.Imaginary);
        nint i = VectorOf(column), end = Stride / V.Count;
        if (parts > 1)
        {
            for (; i < end; i++)
                r[i] = V.MultiplyAdd(imaginary, turned[i], V.MultiplyAdd(real, u[i], r[i]));
        }
        else
        {
            for (; i < end; i++)
                r[i] = V.MultiplyAdd(real, u[i], r[i]);
        }
    }

    /// <summary>Adds Σ xᵢ·rowᵢ over some rows to a sum, where each real xᵢ stands at one place in its own row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AddWeightedRows(double* sum, int first, int end, int place)
    {
        nint from = place / V.Count, vectors = Stride / V.Count;
        var total = (V*)sum;
        for (; first + 4 <= end; first += 4)
        {
            double* a = this[first], b = a + Stride, c = b + Stride, d = c + Stride;
            V xa = V.Of(a[place]), xb = V.Of(b[place]), xc = V.Of(c[place]), xd = V.Of(d[place]);
            for (nint i = from; i < vectors; i++)
            {
                V upper = V.MultiplyAdd(xa, ((V*)a)[i], xb * ((V*)b)[i]);
                total[i] += V.MultiplyAdd(xc, ((V*)c)[i], V.MultiplyAdd(xd, ((V*)d)[i], upper));
            }
        }

        for (; first < end; first++)
        {
            double* row = this[first];
            V x = V.Of(row[place]);
            for (nint i = from; i < vectors; i++)
                total[i] = V.MultiplyAdd(x, ((V*)row)[i], total[i]);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private nint VectorOf(int column) => (nint)((uint)(column * parts) / (uint)V.Count);
}
