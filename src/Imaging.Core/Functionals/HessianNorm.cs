using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The Hessian–Schatten prior of Lefkimmiatis, Ward and Unser (2013): the sum over samples of a norm of the matrix of second
/// differences. Ramps cost nothing, so smooth shading does not turn into steps as it does under total variation.
/// </summary>
public sealed class HessianNorm : Functional
{
    /// <summary>
    /// False, the default, takes the Frobenius norm (Schatten 2), over colour channels together. True takes the sum of the
    /// eigenvalues' sizes (Schatten 1) of each channel, and needs a real picture with two space axes.
    /// </summary>
    public bool Nuclear { get; init; }

    /// <summary>What follows the last sample. With <see cref="Boundary.Reflect"/>, no difference crosses the edge.</summary>
    public Boundary Boundary { get; init; }

    /// <inheritdoc/>
    public override FunctionalTraits Traits => new() { IsConvex = true };

    private protected override Functional Realize(Space space)
    {
        Hessian hessian = Hessian.Of(space, Boundary);
        return !Nuclear ? new L21Norm().Of(hessian)
            : hessian.Range.Shape[0] == 2 && !space.IsComplex ? new NuclearNorm2(hessian.Range).Of(hessian)
            : throw new ArgumentException($"The nuclear Hessian norm needs a real picture with two space axes, unlike {space}.");
    }

    /// <summary>The nuclear norms of 2 × 2 matrices, whose entries are the four planes of an array.</summary>
    /// <remarks>
    /// A matrix is a rotation part and a reflection part, of lengths q and r. Its singular values are |q ± r|, so its norm is
    /// 2·max(q, r), and its prox only rescales the two parts.
    /// </remarks>
    private sealed class NuclearNorm2(Space space) : Functional
    {
        // The later three planes are the components of a field.
        private readonly Grid grid = Grid.Linked(new Space(space.Length / 4), [(0, 0, 1), (0, 0, 2), (0, 0, 3)], periodic: false);

        public override Space Space => space;

        public override FunctionalTraits Traits => new() { HasProx = true, IsConvex = true };

        protected internal override double ValueCore(NdArray x, Workspace workspace) =>
            Launch.ReduceOver<Ungrouped<ValueKernel>>(grid, [x], 1).First;

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            Launch.Over<Ungrouped<ProxKernel>>(grid, [v, result], 1 / step, step);

        /// <summary>The two parts of p₀ times the matrix.</summary>
        [MethodImpl(AggressiveInlining)]
        private static void Parts<V, S>(ref S at, out Pair<V> rotation, out Pair<V> reflection)
            where V : struct, ILanes<V>
            where S : struct, ISite<V>
        {
            V half = V.Of(0.5) * at.Parameter(0), a = half * at.Load(0), b = half * at.Load(0, 0);
            V c = half * at.Load(0, 1), d = half * at.Load(0, 2);
            rotation = new(a + d, c - b);
            reflection = new(a - d, c + b);
        }

        private readonly struct ValueKernel : IKernel
        {
            [MethodImpl(AggressiveInlining)]
            static void IKernel.Apply<V, S>(ref S at)
            {
                Parts(ref at, out Pair<V> rotation, out Pair<V> reflection);
                at.Add(0, V.Of(2) * V.Sqrt(V.Max(rotation.SquaredModulus(), reflection.SquaredModulus())));
            }
        }

        private readonly struct ProxKernel : IKernel
        {
            [MethodImpl(AggressiveInlining)]
            static void IKernel.Apply<V, S>(ref S at)
            {
                Parts(ref at, out Pair<V> rotation, out Pair<V> reflection);
                V one = V.Of(1), q = V.Sqrt(rotation.SquaredModulus()), r = V.Sqrt(reflection.SquaredModulus());
                V larger = V.Max(q + r - one, default);
                V smaller = q - r - LaneMath.Clamp(q - r, -one, one);
                V scale = V.Of(0.5) * at.Parameter(1);
                V g = V.IfEqual(q, default, q, scale * (larger + smaller) / q);
                V h = V.IfEqual(r, default, r, scale * (larger - smaller) / r);
                at.Store(1, (g * rotation.Real) + (h * reflection.Real));
                at.Store(1, 0, (h * reflection.Imaginary) - (g * rotation.Imaginary));
                at.Store(1, 1, (h * reflection.Imaginary) + (g * rotation.Imaginary));
                at.Store(1, 2, (g * rotation.Real) - (h * reflection.Real));
            }
        }
    }
}
