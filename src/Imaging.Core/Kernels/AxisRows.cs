namespace Imaging.Kernels;

/// <summary>
/// A sparse real matrix that multiplies every line of an array along one axis: result[o, t, i] = Σₛ matrix[t, s] · x[o, s, i].
/// </summary>
/// <param name="Matrix">In the arrays' precision, and on their device.</param>
/// <param name="Sources">The argument's length along the axis.</param>
/// <param name="Run">The real numbers from one place on the axis to the next.</param>
internal sealed record AxisRows(MatrixRows Matrix, long Sources, long Run)
{
    /// <summary>Writes the product into an array that does not overlap the argument, or adds it to that.</summary>
    public NdArray Multiply(NdArray x, NdArray result, bool adds)
    {
        result.Device.MultiplyLines(this, x, result, adds);
        return result;
    }
}
