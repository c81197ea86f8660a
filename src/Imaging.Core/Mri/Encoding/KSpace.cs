using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Mri;

/// <summary>Cartesian k-space, whose zero frequency and whose picture's origin both lie at sample n/2.</summary>
public static class KSpace
{
    /// <summary>The unitary Fourier transform about sample n/2, along the space axes of a complex space.</summary>
    public static LinearOperator Transform(Space space)
    {
        if (!space.IsComplex)
            throw new ArgumentException($"k-space is complex, unlike {space}.");

        // With c = n/2, exp(−2πi(k − c)(j − c)/n) is the plain transform between two ramps of phase.
        var after = new Diagonal(Product(space, (k, n) => Ramp(k - (n / 2), n)));
        var before = new Diagonal(Product(space, Ramp));
        return after * new FourierTransform(space) * before;

        static Complex Ramp(long index, long n) => Complex.FromPolarCoordinates(1, 2 * Math.PI * (index * (n / 2) % n) / n);
    }

    /// <summary>1 where any coil has a value and 0 elsewhere, for k-space of (coil, [kz,] ky, kx).</summary>
    public static NdArray MaskOf(NdArray kspace)
    {
        double tiny = kspace.Type.IsDouble ? 1e-300 : 1e-37;
        return 1 - Masks.Below(kspace.Abs().Max(0), tiny);
    }

    /// <summary>A space with its first axis as a batch of coils, and the others as space.</summary>
    internal static Space OfCoils(Space space) =>
        new(space.Shape.Select((n, a) => new Axis(n, a == 0 ? AxisRole.Batch : AxisRole.Space)), space.Type, space.Device);

    /// <summary>Moves sample n/2 of each space axis to the first place.</summary>
    internal static NdArray ToCorner(NdArray centred)
    {
        long[] halves = [.. centred.Space.Axes.Select(axis => axis.Role == AxisRole.Space ? axis.Length / 2 : 0)];
        using NdArray longer = new Pad(centred.Space, new long[halves.Length], halves, Boundary.Periodic).Apply(centred);
        return longer.Slice(halves, centred.Shape.AsSpan());
    }

    /// <summary>An array repeated along the first axes of a space, in its type and on its device.</summary>
    internal static NdArray Repeat(NdArray values, Space space)
    {
        long[] shape = [.. Enumerable.Repeat(1L, space.Rank - values.Space.Rank), .. values.Shape];
        return BoxMap.Repeating(shape, space).Run(values.To(space.Type).On(space.Device), NdArray.Uninitialized(space));
    }

    /// <summary>The product, over the space axes, of a function of the index and the length.</summary>
    internal static NdArray Product(Space space, Func<long, long, Complex> factor)
    {
        NdArray product = NdArray.Full(space, 1), spread = product.Like();
        foreach (int axis in space.AxesOf(AxisRole.Space))
        {
            long n = space.Shape[axis];
            Complex[] factors = [.. Enumerable.Range(0, (int)n).Select(i => factor(i, n))];
            NdArray line = NdArray.Wrap(factors).To(space.Type).On(space.Device);
            long[] lineShape = [.. space.Shape.Select((_, a) => a == axis ? n : 1)];
            product.SetProduct(product, BoxMap.Repeating(lineShape, space).Run(line, spread));
        }

        return product;
    }
}
