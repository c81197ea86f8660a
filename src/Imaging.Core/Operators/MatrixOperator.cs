using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Multiplies by a dense or sparse matrix, whose columns and rows count the elements of the domain and the range in order. It
/// holds the entries twice, so that the adjoint too reads them row by row.
/// </summary>
public sealed partial class MatrixOperator : LinearOperator
{
    private readonly MatrixRows forward;
    private readonly MatrixRows backward;

    // Set only by the method that makes it.
    private OperatorStructure claims = new();

    private MatrixOperator(Space domain, Space range, MatrixRows forward, MatrixRows backward)
        : base(domain, range) => (this.forward, this.backward) = (forward, backward);

    /// <summary>From all the entries, which are copied. The operator has their element type and device.</summary>
    /// <param name="values">Rows by columns.</param>
    /// <param name="domain">A space with one element for each column; by default, it has one axis.</param>
    /// <param name="range">A space with one element for each row; by default, it has one axis.</param>
    public static MatrixOperator Dense(NdArray values, Space? domain = null, Space? range = null)
    {
        if (values.Shape is not [long rows, long columns])
            throw new ArgumentException($"A matrix has two axes, unlike {values.Space}.");
        (domain, range) = (Side(columns, domain), Side(rows, range));
        NdArray transposed = values.RequireFinite("The matrix").Transpose();
        using NdArray? plain = values.Space.IsComplex ? transposed : null;
        return new(domain, range, new(rows, values.Copy()), new(columns, plain?.Conjugate() ?? transposed));

        Space Side(long length, Space? given)
        {
            Space line = new Space(length).To(values.Type).To(values.Device);
            return line.RequireSameElements(given ?? line);
        }
    }

    /// <summary>From the entries that are not zero, in any order, which are copied. Entries at one place add up.</summary>
    /// <param name="domain">A space with one element for each column.</param>
    /// <param name="range">A space with one element for each row, of the same element type.</param>
    /// <param name="rows">Each entry's row.</param>
    /// <param name="columns">Each entry's column.</param>
    /// <param name="values">Each entry's value, of the spaces' element type, on any device.</param>
    public static MatrixOperator Sparse(
        Space domain, Space range, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, NdArray values)
    {
        range.To(domain.Type).To(domain.Device).Require(range, "The range");
        values.Space.To(domain.Type).Require(values.Space, "The array of entries");
        if (rows.Length != values.Length || columns.Length != values.Length)
        {
            throw new ArgumentException(
                $"{values.Length} entries each need a row and a column, not {rows.Length} and {columns.Length}.");
        }
        MatrixRows.RequireIndexable(
            Math.Max(values.Length, Math.Max(domain.Length, range.Length)), "sparse entries, rows or columns");
        for (int entry = 0; entry < rows.Length; entry++)
        {
            if ((uint)rows[entry] >= range.Length || (uint)columns[entry] >= domain.Length)
            {
                throw new ArgumentException(
                    $"Entry {entry} is at ({rows[entry]}, {columns[entry]}), outside {range.Length}×{domain.Length}.");
            }
        }

        double[] weights = Host.Read(values.RequireFinite("The array of entries"));
        MatrixRows forward = MatrixRows.Sparse(range, rows, columns, weights);
        return new(
            domain,
            range,
            forward,
            MatrixRows.Sparse(domain, columns, rows, domain.IsComplex ? Host.Read(values.Conjugate()) : weights));
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => forward.Multiply(x, result);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => backward.Multiply(y, result);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => claims;
}
