using System.Numerics;

namespace Imaging.Mri;

/// <summary>
/// Small windows of k-space, over all coils, lie in a subspace. Projecting every window on it is a convolution, so at each place
/// of the picture it is a matrix over the coils, whose eigenvector of eigenvalue 1 is their sensitivity. That is found on the
/// host, from the middle of k-space alone.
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
        Complex[] values = middle.To(ElementType.Complex128).ToArray<Complex>();
        int[] region = [.. middle.Shape.Skip(1).Select(n => (int)n)];
        coils = (int)middle.Shape[0];
        window = [.. region.Select(n => Math.Min(Window, (n + 1) / 2))];
        reference = SignalSubspace.Of([.. values.Chunk(values.Length / coils)], 0.5)[^1];
        correlation = Correlation(SignalSubspace.Of(Windows(values, region), Signal), kspace.Device);
    }

    public NdArray Maps(Space space)
    {
        // Place by place, the field holds each coil's sensitivity and then the eigenvalue.
        int longest = space.Rank > 3 ? Coarse / 2 : Coarse;
        int[] grid = [.. space.Shape.Skip(1).Select(n => (int)Math.Min(n, longest))];
        var found = new Complex[grid.Aggregate(coils + 1, (a, b) => a * b)];
        HostWork.For(space.Device, grid[0], first => Sweep(correlation, 0, (int)first, 0, grid, space, found));
        NdArray field = NdArray.Wrap(found, [.. grid.Select(n => (long)n), coils + 1]).To(space.Type).On(space.Device);
        for (int axis = 0; axis < grid.Length; axis++)
            field = Refine(field, axis, space.Shape[axis + 1]);

        field = field.Transpose([grid.Length, .. Enumerable.Range(0, grid.Length)]);
        NdArray maps = field.Slice(new long[space.Rank], space.Shape.AsSpan());
        NdArray lengths = Coils.RootSumOfSquares(maps);
        NdArray lastPlane = field.Slice([coils, .. new long[grid.Length]], [1, .. lengths.Shape]);
        NdArray eigenvalues = lastPlane.Real().Reshape(lengths.Space);
        NdArray support = 1 - Masks.Below(eigenvalues, Support);
        return maps.SetProduct(maps, KSpace.Repeat(support.SafeDivide(lengths), maps.Space));
    }

    /// <summary>The largest fully sampled box about zero frequency, up to a limit. Its axes grow in turn.</summary>
    private static NdArray Middle(NdArray kspace)
    {
        NdArray mask = KSpace.MaskOf(kspace);
        long[] shape = [.. mask.Shape.Select(_ => 1L)];
        for (int turn = 0; turn < (Calibration - 1) * shape.Length; turn++)
        {
            int axis = turn % shape.Length;
            shape[axis]++;
            if (shape[axis] > mask.Shape[axis] || mask.Slice(Corner(), shape).Min() == 0)
                shape[axis]--;
        }

        if (shape.Where((length, axis) => length < Math.Min(mask.Shape[axis], LeastCalibration)).Any())
        {
            throw new ArgumentException(
                $"There is no calibration region: only {string.Join('×', shape)} samples about zero frequency, at sample n/2, "
                + $"were all measured, and coil maps need {LeastCalibration} a side. Give the maps, or check that zero frequency "
                + "is in the middle.");
        }

        return kspace.Slice([0, .. Corner()], [kspace.Shape[0], .. shape]);

        long[] Corner() => [.. mask.Shape.Zip(shape, (n, length) => (n / 2) - (length / 2))];
    }

    /// <summary>The places of a box's elements within a larger array.</summary>
    private static int[] Offsets(int[] box, int[] within)
    {
        int[] offsets = [0];
        foreach ((int length, int outer) in box.Zip(within))
            offsets = [.. offsets.SelectMany(offset => Enumerable.Range(offset * outer, length))];
        return offsets;
    }

    /// <summary>Linear interpolation along one axis, whose first and last places stay where they are.</summary>
    private static NdArray Refine(NdArray field, int axis, long length)
    {
        long coarse = field.Shape[axis];
        int[] order = [axis, .. Enumerable.Range(0, field.Space.Rank).Where(a => a != axis)];
        NdArray lines = field.Transpose(order);
        NdArray fine = NdArray.Uninitialized(lines.Space.Reshaped([length, .. lines.Shape[1..]]));
        Space plane = lines.Space.Reshaped([lines.Length / coarse]);
        for (long i = 0; i < length; i++)
        {
            double place = i * (coarse - 1.0) / Math.Max(1, length - 1);
            double share = place % 1;
            NdArray before = PlaneOf(lines, (long)place), after = PlaneOf(lines, (long)Math.Ceiling(place));
            PlaneOf(fine, i).SetCombination(1 - share, before, share, after);
        }

        return fine.Transpose([.. Enumerable.Range(0, order.Length).Select(a => Array.IndexOf(order, a))]);

        NdArray PlaneOf(NdArray array, long index) => array.View(plane, index * plane.Scalars);
    }

    /// <summary>For each coil and each place in a window, its value in every window of the calibration region.</summary>
    private Complex[][] Windows(Complex[] values, int[] region)
    {
        int perCoil = values.Length / coils;
        int[] corners = Offsets([.. region.Zip(window, (n, w) => n - w + 1)], region);
        int[] taps = Offsets(window, region);
        IEnumerable<int> starts = Enumerable.Range(0, coils).SelectMany(coil => taps.Select(tap => (coil * perCoil) + tap));
        return [.. starts.Select(start => Array.ConvertAll(corners, corner => values[start + corner]))];
    }

    /// <summary>The projection on a basis of windows, averaged over the pairs of places that are the same lag apart.</summary>
    private Complex[] Correlation(Complex[][] basis, Device device)
    {
        int[] lags = Offsets(window, [.. window.Select(w => (2 * w) - 1)]);
        int taps = lags.Length, pairs = coils * coils, zeroLag = lags[^1];
        var sums = new Complex[((2 * zeroLag) + 1) * pairs];
        Complex[][] rows = [.. Enumerable.Range(0, coils * taps).Select(i => Array.ConvertAll(basis, vector => vector[i]))];
        HostWork.For(device, pairs, pair =>
        {
            int a = (int)pair / coils * taps, b = (int)pair % coils * taps;
            for (int i = 0; i < taps; i++)
            {
                for (int j = 0; j < taps; j++)
                {
                    int lag = lags[i] - lags[j] + zeroLag;
                    sums[(lag * pairs) + pair] += SignalSubspace.Dot(rows[a + i], rows[b + j]) / taps;
                }
            }
        });
        return sums;
    }

    /// <summary>Sums the lags along an axis at one of its places, and goes on to every place of the later axes.</summary>
    private void Sweep(Complex[] lags, int axis, int place, int earlier, int[] grid, Space space, Complex[] found)
    {
        long n = space.Shape[axis + 1];
        double x = ((place * (n - 1.0) / Math.Max(1, grid[axis] - 1)) - (n / 2)) / n;
        int count = (2 * window[axis]) - 1;
        var rest = new Complex[lags.Length / count];
        for (int lag = 0; lag < count; lag++)
        {
            Complex phase = Complex.FromPolarCoordinates(1, 2 * Math.PI * (lag - window[axis] + 1) * x);
            SignalSubspace.AddTo(rest, phase, lags.AsSpan(lag * rest.Length, rest.Length));
        }

        int index = (earlier * grid[axis]) + place;
        if (axis == grid.Length - 1)
        {
            Leading(rest, found.AsSpan(index * (coils + 1), coils + 1));
            return;
        }

        for (int next = 0; next < grid[axis + 1]; next++)
            Sweep(rest, axis + 1, next, index, grid, space, found);
    }

    /// <summary>
    /// The leading eigenvector and then its eigenvalue. From the reference, the power method keeps their product real.
    /// </summary>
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
                image[a] = sum;
                square = square + (sum.Real * sum.Real) + (sum.Imaginary * sum.Imaginary);
            }

            result[coils] = Math.Sqrt(square);
            for (int a = 0; a < coils; a++)
                result[a] = image[a] * (square > 0 ? 1 / result[coils].Real : 0);
        }
    }
}
