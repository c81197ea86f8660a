using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// The sorted ℓ₁ norm of SLOPE (Bogdan et al., 2015), Σ wᵢ|x|₍ᵢ₎, where the largest modulus meets the largest weight. Its value, prox and
/// conjugate sort on the host.
/// </summary>
public sealed class SortedL1Norm : Functional
{
    private readonly double[] weights;

    /// <param name="weights">One for each element, from the largest down, and none negative; they are copied.</param>
    public SortedL1Norm(NdArray weights)
    {
        this.weights = Host.Read(Groups.RequireWeights(weights));
        for (int i = 1; i < this.weights.Length; i++)
        {
            if (this.weights[i] > this.weights[i - 1])
                throw new ArgumentException($"The weights of a sorted ℓ₁ norm must not rise, but weight {i} is above the one before it.");
        }
    }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    private protected override Functional Realize(Space space) => space.Length == weights.Length
        ? new Body(this, space, weights)
        : throw new ArgumentException($"{this} has {weights.Length} weights, but needs one for each element of {space}.");

    private sealed class Body(Functional description, Space space, double[] weights) : HostFunctional(description, space)
    {
        protected override double Value(Span<double> x) => TensorPrimitives.Dot<double>(SortedSizes(x), weights);

        /// <summary>The sorted moduli less the weights, made to fall by pooling adjacent violators, and then kept above zero.</summary>
        protected override void Prox(Span<double> v, double step)
        {
            int n = weights.Length, pools = 0;
            using Pooled<double> sizeLoan = new(n), sumLoan = new(n);
            using Pooled<int> orderLoan = new(n), countLoan = new(n);
            Span<double> sizes = sizeLoan.Span, sums = sumLoan.Span;
            Span<int> order = orderLoan.Span, counts = countLoan.Span;

            // An element below the least threshold ends at zero and lifts no other, so it need not be sorted.
            int active = 0;
            for (int i = 0; i < n; i++)
            {
                double size = Size(v, i);
                if (size > step * weights[^1])
                    (sizes[active], order[active++]) = (-size, i);
                else
                    v.Slice(i * Parts, Parts).Clear();
            }

            sizes[..active].Sort(order[..active]);
            for (int i = 0; i < active; i++)
            {
                (double sum, int count) = (-sizes[i] - (step * weights[i]), 1);
                for (; pools > 0 && sums[pools - 1] * count <= sum * counts[pools - 1]; pools--)
                    (sum, count) = (sum + sums[pools - 1], count + counts[pools - 1]);
                (sums[pools], counts[pools++]) = (sum, count);
            }

            for (int pool = 0, i = 0; pool < pools; pool++)
            {
                double level = Math.Max(0, sums[pool] / counts[pool]);
                for (int end = i + counts[pool]; i < end; i++)
                {
                    foreach (ref double part in v.Slice(order[i] * Parts, Parts))
                        part = part / -sizes[i] * level;
                }
            }
        }

        /// <summary>No sum of the k largest moduli may exceed that of the first k weights.</summary>
        protected override bool IsInDualBall(Span<double> p)
        {
            ReadOnlySpan<double> sizes = SortedSizes(p);
            double room = 0;
            for (int i = 0; i < sizes.Length && room >= 0; i++)
                room += weights[i] - sizes[i];
            return room >= 0;
        }

        private Span<double> SortedSizes(Span<double> x)
        {
            Span<double> sizes = x[..weights.Length];
            for (int i = 0; i < sizes.Length; i++)
                sizes[i] = Size(x, i);
            sizes.Sort();
            sizes.Reverse();
            return sizes;
        }
    }
}
