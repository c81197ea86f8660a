using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// Total variation along one axis of a real array, Σ|x[i + 1] − x[i]|, with an exact prox that takes linear time at
/// worst: Johnson's dynamic programme (2013). The prox and the conjugate pass through the host.
/// </summary>
/// <param name="axis">The axis; by default the last. Each line along it is treated by itself.</param>
public sealed class TotalVariation1D(int axis = -1) : Functional
{
    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    private protected override Functional Realize(Space space) => space.IsComplex || !space.Blocks.IsEmpty
        ? throw new ArgumentException(
            $"{this} needs a real argument without blocks, unlike {space}. Use TotalVariation, and give it the axis.")
        : new Body(this, space, space.ResolveAxes([axis])[0]);

    private sealed class Body(Functional description, Space space, int axis) : HostFunctional(description, space)
    {
        private readonly int length = (int)space.Shape[axis];
        private readonly int stride = (int)space.Stride(axis);

        private int Lines => (int)(Space.Length / length);

        protected override double Value(Span<double> x)
        {
            double sum = 0;
            for (int size = length * stride; length > 1 && !x.IsEmpty; x = x[size..])
            {
                Span<double> differences = x[..(size - stride)];
                for (int i = 0; i < differences.Length; i++)
                    differences[i] -= x[i + stride];
                sum += TensorPrimitives.SumOfMagnitudes<double>(differences);
            }

            return sum;
        }

        protected override void Prox(Span<double> v, double step)
        {
            using Pooled<double> loan = new(length), scratch = new(5 * length);
            Span<double> line = loan.Span;
            for (int number = 0; number < Lines; number++)
            {
                Span<double> from = v[Start(number)..];
                for (int i = 0; i < length; i++)
                    line[i] = from[i * stride];

                // About their mean, and with no larger a weight than flattens them, the values keep their digits.
                double mean = TensorPrimitives.Sum<double>(line) / length;
                TensorPrimitives.Subtract(line, mean, line);
                if (RunningSums(line, 1).Largest <= step)
                    line.Clear();
                else
                    Denoise(line, step, scratch.Span);
                for (int i = 0; i < length; i++)
                    from[i * stride] = line[i] + mean;
            }
        }

        /// <summary>Along each line, the running sums lie within ±1 and end at zero, to within rounding.</summary>
        protected override bool IsInDualBall(Span<double> p)
        {
            for (int number = 0; number < Lines; number++)
            {
                (double largest, double last) = RunningSums(p[Start(number)..], stride);
                if (largest > 1 || Math.Abs(last) > 8 * Epsilon * length)
                    return false;
            }

            return true;
        }

        /// <summary>
        /// The least cost of the samples up to k, as a function of x[k], has a rising, piecewise linear derivative.
        /// Passing to the next sample clips that to ±λ and adds x − y[k + 1]. The two clipping points bound x[k], given x[k + 1].
        /// </summary>
        [MethodImpl(AggressiveOptimization)]
        private static void Denoise(Span<double> y, double lambda, Span<double> scratch)
        {
            // The derivative's knots, and by how much its slope changes at each, in a queue that grows at both ends.
            int n = y.Length, left = n, right = n;
            Span<double> knots = scratch[..(2 * n)], bends = scratch.Slice(2 * n, 2 * n), uppers = scratch[(4 * n)..];
            for (int k = 0; ; k++)
            {
                double clipped = k > 0 ? lambda : 0, level = k < n - 1 ? -lambda : 0;
                double slope = 1;
                double intercept = -y[k] - clipped;
                double lastSlope = 1;
                double lastIntercept = -y[k] + clipped;
                for (; left < right && (slope * knots[left]) + intercept < level; left++)
                    (slope, intercept) = (slope + bends[left], intercept - (bends[left] * knots[left]));
                y[k] = (level - intercept) / slope;
                if (k == n - 1)
                    break;
                for (; left < right && (lastSlope * knots[right - 1]) + lastIntercept > lambda; right--)
                {
                    (lastSlope, lastIntercept) =
                        (lastSlope - bends[right - 1], lastIntercept + (bends[right - 1] * knots[right - 1]));
                }
                uppers[k] = (lambda - lastIntercept) / lastSlope;
                (knots[--left], bends[left]) = (y[k], slope);
                (knots[right], bends[right++]) = (uppers[k], -lastSlope);
            }

            for (int k = n - 2; k >= 0; k--)
                y[k] = Math.Min(uppers[k], Math.Max(y[k], y[k + 1]));
        }

        private int Start(int line) => (line / stride * length * stride) + (line % stride);

        private (double Largest, double Last) RunningSums(ReadOnlySpan<double> line, int spacing)
        {
            double sum = 0, largest = 0;
            for (int i = 0; i < length; i++)
                (largest, sum) = (Math.Max(largest, Math.Abs(sum)), sum + line[i * spacing]);
            return (largest, sum);
        }
    }
}
