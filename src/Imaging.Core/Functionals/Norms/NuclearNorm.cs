using System.Numerics.Tensors;
using Imaging.Cpu;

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

    private sealed class Body(Functional description, Space space) : HostFunctional(description, space)
    {
        /// <summary>The error that the SVD itself may have, in roundings of the largest value.</summary>
        private const double Roundings = 32;

        private readonly CpuDevice host = space.Device as CpuDevice ?? (CpuDevice)Device.Cpu;

        private int ValueCount => (int)(Space.Length / Math.Max(Space.Shape[^2], Space.Shape[^1]));

        protected override double Value(Span<double> x) => Decompose(x, null).Sum;

        protected override bool IsInDualBall(Span<double> p) =>
            Decompose(p, null).Largest <= 1 + (Roundings * ElementType.Float64.Epsilon);

        protected override void Prox(Span<double> v, double step) => Decompose(v, step);

        private (double Sum, double Largest) Decompose(Span<double> x, double? step)
        {
            using Pooled<double> values = new(ValueCount);
            host.FindSingularValues(Space, x, values.Span, step);
            return (TensorPrimitives.Sum<double>(values.Span), TensorPrimitives.Max<double>(values.Span));
        }
    }
}
