using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The sorted ℓ₁ norm of SLOPE (Bogdan et al., 2015), Σ wᵢ|x|₍ᵢ₎, where the largest modulus meets the largest weight.
/// It sorts on the argument's device. The prox then pools the sorted moduli on the host, since each step of that needs the last.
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
            {
                throw new ArgumentException(
                    $"The weights of a sorted ℓ₁ norm must not rise, but weight {i} is above the one before it.");
            }
        }
    }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    private protected override Functional Realize(Space space) => space.Length == weights.Length
        ? new Body(this, space, weights)
        : throw new ArgumentException($"{this} has {weights.Length} weights, but needs one for each element of {space}.");

    /// <summary>An argument that is not finite gives NaN.</summary>
    private sealed class Body : LeafFunctional
    {
        private readonly double[] weights;

        /// <summary>The weights on the device, in its widest precision, as the sorted moduli are.</summary>
        private readonly NdArray placed;
        private readonly Space wide, table, real;

        public Body(Functional description, Space space, double[] weights)
            : base(description, space)
        {
            this.weights = weights;
            placed = NdArray.Wrap(weights).On(space.Device.Widest, space.Device);
            wide = space.To(space.IsComplex ? placed.Type.Complex : placed.Type);
            table = placed.Space.To(ElementType.Float32);
            real = placed.Space.To(space.Type.Real);
        }

        protected internal override double ValueCore(NdArray x, Workspace workspace)
        {
            if (!x.IsFinite())
                return double.NaN;
            using var first = workspace.Rent(placed.Space, out NdArray sizes);
            using var second = workspace.Rent(table, out NdArray order);
            Sort(x, 0, sizes, order, workspace);
            return sizes.Dot(placed);
        }

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            Split(v, step, rest: false, result, workspace);

        /// <summary>The conjugate of a norm is a set, and the projection on that is v − prox(v, 1), whatever the step.</summary>
        internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
            Split(v, 1, rest: true, result, workspace);

        /// <summary>No sum of the k largest moduli may exceed that of the first k weights.</summary>
        internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
        {
            if (!p.IsFinite())
                return double.NaN;
            using var first = workspace.Rent(placed.Space, out NdArray room);
            using var second = workspace.Rent(table, out NdArray order);
            Sort(p, 0, room, order, workspace);
            room.Device.Accumulate(room.SetCombination(1, placed, -Math.Abs(scale), room));
            return Indicator(room.Min() >= 0);
        }

        /// <summary>Sorts the moduli, after those below a level have become zero.</summary>
        private void Sort(NdArray x, double level, NdArray sizes, NdArray order, Workspace workspace)
        {
            using var lease = workspace.Rent(wide, out NdArray scratch);
            NdArray values = x.InPrecisionOf(scratch);
            if (Space.IsComplex)
                Launch.MapPairs<ComplexKernels.Modulus>([sizes, values]);
            Launch.Map<Pointwise<SizeAbove>>([sizes, Space.IsComplex ? sizes : values], level);
            sizes.Device.SortSizes(sizes, order);
        }

        /// <summary>Writes the prox of v, or the rest of v.</summary>
        private void Split(NdArray v, double step, bool rest, NdArray result, Workspace workspace)
        {
            if (!v.IsFinite())
            {
                Launch.Map<RealKernels.Fill>([result], double.NaN);
                return;
            }

            using var first = workspace.Rent(placed.Space, out NdArray sorted);
            using var second = workspace.Rent(table, out NdArray order);
            using var third = workspace.Rent(placed.Space, out NdArray gains);
            using var fourth = workspace.Rent(real, out NdArray narrow);

            // An element below the least threshold ends at zero and lifts no other, so it need not be sorted.
            Sort(v, step * weights[^1], sorted, order, workspace);
            ToGains(sorted, step, rest);
            sorted.Device.Scatter(sorted, order, gains);
            if (Space.IsComplex)
                Launch.MapPairs<ScalePairs>([result, v, gains.InPrecisionOf(narrow)]);
            else
                Launch.Map<Pointwise<RealKernels.Multiply>>([result, v, gains.InPrecisionOf(narrow)]);
        }

        /// <summary>Replaces each sorted modulus with the share of it that the prox keeps, or the share that it leaves.</summary>
        private void ToGains(NdArray sorted, double step, bool rest)
        {
            NdArray host = sorted.OnHost().On(ElementType.Float64);
            Span<double> sizes = host.AsSpan<double>();
            int active = sizes.IndexOf(0.0) is >= 0 and int zero ? zero : sizes.Length, pools = 0;

            // The moduli less the weights are made to fall by pooling adjacent violators, and are then kept above zero.
            using var sumLoan = new Pooled<double>(active);
            using var countLoan = new Pooled<int>(active);
            Span<double> sums = sumLoan.Span;
            Span<int> counts = countLoan.Span;
            for (int i = 0; i < active; i++)
            {
                (double sum, int count) = (sizes[i] - (step * weights[i]), 1);
                for (; pools > 0 && sums[pools - 1] * count <= sum * counts[pools - 1]; pools--)
                    (sum, count) = (sum + sums[pools - 1], count + counts[pools - 1]);
                (sums[pools], counts[pools++]) = (sum, count);
            }

            for (int pool = 0, i = 0; pool < pools; pool++)
            {
                double level = Math.Max(0, sums[pool] / counts[pool]);
                for (int end = i + counts[pool]; i < end; i++)
                    sizes[i] = (rest ? sizes[i] - level : level) / sizes[i];
            }

            sizes[active..].Fill(rest ? 1 : 0);
            if (host != sorted)
                host.On(sorted.Type).CopyTo(sorted);
        }
    }

    /// <summary>|x| if that is above t, else 0.</summary>
    private readonly struct SizeAbove : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(t, V.Abs(x), V.Abs(x), default);
    }

    /// <summary>result = z·g, for a complex z and a real g.</summary>
    private readonly struct ScalePairs : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> z = at.LoadPair(1);
            at.StorePair(0, new Pair<V>(at.Load(2) * z.Real, at.Load(2) * z.Imaginary));
        }
    }
}
