using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Optics;

/// <summary>Phases, in radians.</summary>
public static class Phase
{
    /// <summary>The phase of each element of a complex array, from −π to π. It passes through the host.</summary>
    public static NdArray Of(NdArray field)
    {
        NdArray result = NdArray.Uninitialized(field.Space.To(field.Type.Real));
        Host.Compute(field.To(field.Type.Complex), result, (from, to) =>
        {
            for (int i = 0; i < to.Length; i++)
                to[i] = Math.Atan2(from[(2 * i) + 1], from[2 * i]);
        });
        return result;
    }

    /// <summary>Each value less the nearest whole number of turns.</summary>
    public static NdArray Wrap(NdArray phase) => phase.RequireReal("A phase").Map<Wrapping>();

    /// <summary>
    /// The wrapped differences between neighbours, in which a jump of a whole turn is no edge. Its Jacobian is the plain
    /// difference.
    /// </summary>
    public static Operator Difference(Space space, Boundary boundary = Boundary.Reflect)
    {
        var plain = new FiniteDifference(space.WithSpacing([.. space.Shape.Select(_ => 1.0)]), boundary);
        return Operator.Pointwise<Wrapping>(plain.Range) * plain;
    }

    /// <summary>A field times the one phase that brings it nearest to another. No magnitude can show that phase.</summary>
    public static NdArray Align(NdArray field, NdArray reference)
    {
        Complex overlap = field.Like().SetProduct(reference, field, conjugate: true).ComplexSum();
        return Complex.FromPolarCoordinates(1, overlap.Phase) * field;
    }

    private readonly struct Wrapping : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t)
        {
            V turns = V.Floor(V.MultiplyAdd(x, V.Of(0.5 / Math.PI), V.Of(0.5)));
            return x - (V.Of(2 * Math.PI) * turns);
        }
    }
}
