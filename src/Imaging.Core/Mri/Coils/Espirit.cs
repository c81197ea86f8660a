using System.Numerics;

namespace Imaging.Mri;

/// <summary>
/// Small windows of k-space, over all coils, lie in a subspace. Projecting every window on it is a convolution, so at each place of the
/// picture it is a matrix over the coils, whose eigenvector of eigenvalue 1 is their sensitivity. That is found on the host,
/// from the middle of k-space alone.
/// </summary>
internal sealed class Espirit
{
    private const int Calibration = 24, Window = 6, LeastCalibration = 8, PowerSteps = 12;

    /// <summary>Maps are smooth, so they are found on a grid of at most this many places a side, and interpolated.</summary>
    private const int Coarse = 64;

    // The least share of the largest eigenvalue that counts as signal, and the least eigenvalue at which there is an object.
    private const double Signal = 1e-3, Support = 0.8;

    private readonly int coils;
    private readonly int[] window;

    /// <summary>For each difference between two places in a window, a matrix over the coils.</summary>
    private readonly Complex[] correlation;

    /// <summary>The coils' main component, against which each place's phase is set.</summary>
    private readonly Complex[] reference;

    public Espirit(NdArray kspace)
    {
        NdArray middle = Middle(kspace).OnHost();
        (coils, Complex[] values) = ((int)middle.Shape[0], middle.To(ElementType.Complex128).ToArray<Complex>());
        int[] region = [.. middle.Shape.Skip(1).Select(n => (int)n)];
        window = [.. region.Select(n => Math.Min(Window, (n + 1) / 2))];
        int[] corners = Offsets([.. region.Zip(window, (n, w) => n - w + 1)], region), taps = Offsets(window, region);
        int size = values.Length / coils;
        reference = SignalSubspace.Of([.. values.Chunk(size)], 0.5)[^1];
        Complex[][] basis = SignalSubspace.Of(
            [.. Enumerable.Range(0, coils)
                .SelectMany(coil => taps.Select(tap => Array.ConvertAll(corners, corner => values[(coil * size) + tap + corner])))], Signal);

        int[] lags = Offsets(window, [.. window.Select(w => (2 * w) - 1)]);
        correlation = new Complex[((2 * lags[^1]) + 1) * coils * coils];
        Complex[][] rows = [.. Enumerable.Range(0, coils * taps.Length).Select(i => Array.ConvertAll(basis, vector => vector[i]))];
        HostWork.For(kspace.Device, coils * coils, pair =>
        {
            (int a, int b) = ((int)pair / coils * taps.Length, (int)pair % coils * taps.Length);
            for (int i = 0; i < taps.Length; i++)
            {
                for (int j = 0; j < taps.Length; j++)
                    correlation[((lags[i] - lags[j] + lags[^1]) * coils * coils) + pair] +=
                        SignalSubspace.Dot(rows[a + i], rows[b + j]) / taps.Length;
            }
        });
    }

    public NdArray Maps(Space space)
    {
        // Place by place, each coil's sensitivity and then the eigenvalue. The axes are then refined one by one.
        int[] grid = [.. space.Shape.Skip(1).Select(n => (int)Math.Min(n, Coarse / (space.Rank > 3 ? 2 : 1)))];
        var found = new Complex[grid.Aggregate(coils + 1, (a, b) => a * b)];
        HostWork.For(space.Device, grid[0], first => Sweep(correlation, 0, (int)first, 0, grid, space, found));
        NdArray field = NdArray.Wrap(found, [.. grid.Select(n => (long)n), coils + 1]).To(space.Type).On(space.Device);
        for (int axis = 0; axis < grid.Length; axis++)
            field = Refine(field, axis, space.Shape[axis + 1]);

        field = field.Transpose([grid.Length, .. Enumerable.Range(0, grid.Length)]);
        NdArray maps = field.Slice(new long[space.Rank], space.Shape.AsSpan()), lengths = Coils.RootSumOfSquares(maps);
        NdArray eigenvalues = field.Slice([coils, .. new long[grid.Length]], [1, .. lengths.Shape]).Real().Reshape(lengths.Space);
        return maps.SetProduct(maps, KSpace.Repeat((1 - Masks.Below(eigenvalues, Support)).SafeDivide(lengths), maps.Space));
    }

    /// <summary>The largest fully sampled box about zero frequency, up to a limit.</summary>
    private static NdArray Middle(NdArray kspace)
    {
        NdArray mask = KSpace.MaskOf(kspace);
        long[] shape = [.. mask.Shape.Select(_ => 1L)];
        long[] Corner() => [.. mask.Shape.Zip(shape, (n, length) => (n / 2) - (length / 2))];
        for (int turn = 0; turn < (Calibration - 1) * shape.Length; turn++)
        {
            int axis = turn % shape.Length;
            if (++shape[axis] > mask.Shape[axis] || mask.Slice(Corner(), shape).Min() == 0)
                shape[axis]--;
        }

        return shape.Zip(mask.Shape).All(axis => axis.First >= Math.Min(axis.Second, LeastCalibration))
            ? kspace.Slice([0, .. Corner()], [kspace.Shape[0], .. shape])
            : throw new ArgumentException(
                $"There is no calibration region: only {string.Join('×', shape)} samples about zero frequency, at sample n/2, were all measured, "
                + $"and coil maps need {LeastCalibration} a side. Give the maps, or check that zero frequency is in the middle.");
    }

    /// <summary>The places of a box's elements within a larger array.</summary>
    private static int[] Offsets(int[] box, int[] within) =>
        box.Zip(within)
            .Aggregate((int[])[0], (earlier, axis) => [.. earlier.SelectMany(offset => Enumerable.Range(offset * axis.Second, axis.First))]);

    /// <summary>Linear interpolation along one axis, whose first and last places stay where they are.</summary>
    private static NdArray Refine(NdArray field, int axis, long length)
    {
        long coarse = field.Shape[axis];
        NdArray lines = field.Transpose([axis, .. Enumerable.Range(0, field.Space.Rank).Where(a => a != axis)]);
        NdArray fine = NdArray.Uninitialized(lines.Space.Reshaped([length, .. lines.Shape[1..]]));
        Space plane = lines.Space.Reshaped([lines.Length / coarse]);
        for (long i = 0; i < length; i++)
        {
            double place = i * (coarse - 1.0) / Math.Max(1, length - 1), share = place % 1;
            fine.View(plane, i * plane.Scalars).SetCombination(
                1 - share, lines.View(plane, (long)place * plane.Scalars), share, lines.View(plane, (long)Math.Ceiling(place) * plane.Scalars));
        }

        return fine.Transpose([.. Enumerable.Range(0, field.Space.Rank).Select(a => a == axis ? 0 : a < axis ? a + 1 : a)]);
    }

    /// <summary>Sums the lags along an axis at one of its places, and goes on to every place of the later axes.</summary>
    private void Sweep(Complex[] lags, int axis, int place, int earlier, int[] grid, Space space, Complex[] found)
    {
        long n = space.Shape[axis + 1];
        double x = ((place * (n - 1.0) / Math.Max(1, grid[axis] - 1)) - (n / 2)) / n;
        var rest = new Complex[lags.Length / ((2 * window[axis]) - 1)];
        for (int lag = 0; lag < (2 * window[axis]) - 1; lag++)
            SignalSubspace.AddTo(
                rest, Complex.FromPolarCoordinates(1, 2 * Math.PI * (lag - window[axis] + 1) * x), lags.AsSpan(lag * rest.Length, rest.Length));

        earlier = (earlier * grid[axis]) + place;
        if (axis == grid.Length - 1)
            Leading(rest, found.AsSpan(earlier * (coils + 1), coils + 1));
        for (int next = 0; axis < grid.Length - 1 && next < grid[axis + 1]; next++)
            Sweep(rest, axis + 1, next, earlier, grid, space, found);
    }

    /// <summary>The leading eigenvector and then its eigenvalue. From the reference, the power method keeps their product real.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Leading(Complex[] matrix, Span<Complex> result)
    {
        Span<Complex> image = stackalloc Complex[coils];
        reference.CopyTo(result);
        for (int step = 0; step < PowerSteps; step++)
        {
            double square = 0;
            for (int a = 0; a < coils; a++)
            {
                Complex sum = 0;
                for (int b = 0; b < coils; b++)
                    sum += matrix[(a * coils) + b] * result[b];
                (image[a], square) = (sum, square + (sum.Real * sum.Real) + (sum.Imaginary * sum.Imaginary));
            }

            result[coils] = Math.Sqrt(square);
            for (int a = 0; a < coils; a++)
                result[a] = image[a] * (square > 0 ? 1 / result[coils].Real : 0);
        }
    }
}
