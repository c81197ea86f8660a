using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// The sum of the singular values of a matrix, whose prox lowers the rank. The last two axes are the rows and columns,
/// and any axes before them count matrices, whose norms add up. For another unfolding, take it of a
/// <see cref="Reshape"/> or <see cref="Transpose"/>. Its value, prox and conjugate each take an SVD on the host.
/// </summary>
public sealed class NuclearNorm : Functional
{
    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    private protected override Functional Realize(Space space) => space.Rank >= 2
        ? new Body(this, space)
        : throw new ArgumentException($"{this} needs a matrix, with two axes or more, unlike {space}. Take it of a Reshape.");

    /// <summary>
    /// Each matrix is laid out as a real one with no more rows than columns.
    /// A complex R + iJ becomes [R J; −J R], which has each of its singular values twice.
    /// </summary>
    private sealed class Body(Functional description, Space space) : HostFunctional(description, space)
    {
        private readonly int height = (int)space.Shape[^2];
        private readonly int width = (int)space.Shape[^1];

        private int Shorter => Math.Min(height, width);

        private int Longer => Math.Max(height, width);

        private int Rows => Shorter * Parts;

        private int Columns => Longer * Parts;

        private int Scalars => height * width * Parts;

        protected override double Value(Span<double> x) => SingularValues(x).Sum;

        protected override bool IsInDualBall(Span<double> p) => SingularValues(p).Largest <= 1;

        /// <summary>A·Σ (1 − step/σ)·vvᵀ, over the right singular vectors v whose σ exceeds the step.</summary>
        protected override void Prox(Span<double> v, double step)
        {
            using Pooled<double> given = new(Rows * Columns);
            using Pooled<double> vectors = new(Rows * Columns);
            using Pooled<double> values = new(Rows);
            using Pooled<double> shrunk = new(Columns);
            for (; !v.IsEmpty; v = v[Scalars..])
            {
                Arrange(v, given.Span);
                given.Span.CopyTo(vectors.Span);
                JacobiSvd.Factor(vectors.Span, values.Span);
                for (int i = 0; i < Shorter; i++)
                {
                    Span<double> row = shrunk.Span;
                    row.Clear();
                    for (int k = 0; k < Rows; k++)
                    {
                        ReadOnlySpan<double> vector = vectors.Span.Slice(k * Columns, Columns);
                        ReadOnlySpan<double> original = given.Span.Slice(i * Columns, Columns);
                        if (values.Span[k] > step)
                        {
                            TensorPrimitives.MultiplyAdd(
                                vector, (1 - (step / values.Span[k])) * TensorPrimitives.Dot(original, vector), row, row);
                        }
                    }

                    for (int j = 0; j < Longer; j++)
                    {
                        for (int part = 0; part < Parts; part++)
                            v[Place(i, j) + part] = row[(part * Longer) + j];
                    }
                }
            }
        }

        private (double Sum, double Largest) SingularValues(ReadOnlySpan<double> x)
        {
            using Pooled<double> matrix = new(Rows * Columns), values = new(Rows);
            double sum = 0, largest = 0;
            for (; !x.IsEmpty; x = x[Scalars..])
            {
                Arrange(x, matrix.Span);
                JacobiSvd.Factor(matrix.Span, values.Span);
                sum += TensorPrimitives.Sum<double>(values.Span);
                largest = Math.Max(largest, TensorPrimitives.Max<double>(values.Span));
            }

            return (sum / Parts, largest);
        }

        private int Place(int i, int j) => Parts * (height <= width ? (i * width) + j : (j * width) + i);

        private void Arrange(ReadOnlySpan<double> x, Span<double> matrix)
        {
            (int columns, int longer, int lower, bool complex) = (Columns, Longer, Shorter * Columns, Space.IsComplex);
            for (int i = 0; i < Shorter; i++)
            {
                for (int j = 0, to = i * columns; j < longer; j++, to++)
                {
                    int from = Place(i, j);
                    matrix[to] = x[from];
                    if (complex)
                    {
                        (matrix[to + longer], matrix[lower + to], matrix[lower + to + longer]) =
                            (x[from + 1], -x[from + 1], x[from]);
                    }
                }
            }
        }
    }
}
