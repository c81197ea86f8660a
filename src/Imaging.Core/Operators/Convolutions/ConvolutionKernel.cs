using System.Numerics.Tensors;
using Imaging.Kernels;

namespace Imaging;

/// <summary>A kernel that has been checked against a space and laid on its axes, and what follows from its values.</summary>
internal sealed class ConvolutionKernel
{
    // Symmetry and separability need only hold to this many units of rounding, summed over the kernel.
    private const int Roundings = 8;

    // The cosine spectrum takes a transform of twice an axis's length.
    private const int MaxSpan = SpectralTransform.MaxLength / 2;

    private readonly double epsilon;
    private readonly Lazy<bool> symmetric;
    private readonly Lazy<NdArray[]?> lines;
    private readonly Lazy<double> absoluteSum;

    private ConvolutionKernel(NdArray values, double epsilon)
    {
        (Values, this.epsilon) = (values, epsilon);
        Axes = [.. values.Space.AxesOf(AxisRole.Space).Where(a => values.Shape[a] > 1)];
        IsSingleAndReal = !values.Space.IsComplex && Axes.Aggregate(1L, (count, a) => count * values.Shape[a]) == values.Length;
        symmetric = new(() => Axes.All(IsSymmetricAlong));
        lines = new(Separate);
        absoluteSum = new(() => Axes.Reverse().Aggregate(values.Abs(), (sizes, axis) => sizes.Sum(axis)).Max());
    }

    /// <summary>The samples, in double precision on the host, with the space's rank and roles.</summary>
    public NdArray Values { get; }

    /// <summary>The axes that it blurs.</summary>
    public int[] Axes { get; }

    /// <summary>Whether it is real, and the same for all channels.</summary>
    public bool IsSingleAndReal { get; }

    public bool IsNonNegative => !Values.Space.IsComplex && Values.Min() >= 0;

    /// <summary>Whether h[origin + d] = h[origin − d] along each axis by itself.</summary>
    public bool IsSymmetric => symmetric.Value;

    /// <summary>One real kernel for each blurred axis, if this is their outer product.</summary>
    public NdArray[]? Lines => lines.Value;

    /// <summary>The largest Σ|h| of any channel.</summary>
    public double AbsoluteSum => absoluteSum.Value;

    public static ConvolutionKernel For(Space space, NdArray kernel, Boundary boundary)
    {
        if (!Enum.IsDefined(boundary))
            throw new ArgumentException($"{boundary} is not a boundary.");
        if (!space.Blocks.IsEmpty || !kernel.Space.Blocks.IsEmpty)
        {
            throw new ArgumentException(
                $"A convolution of {space} with {kernel.Space} involves a block space. Convolve its blocks, with BlockDiagonal.");
        }
        if (kernel.Space.IsComplex && !space.IsComplex)
        {
            throw new ArgumentException(
                $"A complex kernel needs a complex space, unlike {space}. Use To(ElementType.{space.Type.Complex}).");
        }
        kernel.Space.To(kernel.Space.IsComplex ? space.Type : space.Type.Real)
            .To(kernel.Device.IsHost ? kernel.Device : space.Device)
            .Require(kernel.Space, "The kernel");

        NdArray values =
            kernel.OnHost().RequireFinite("The kernel").To(kernel.Space.IsComplex ? ElementType.Complex128 : ElementType.Float64);
        values = values.Reshape(new Space(Lay(space, kernel.Space), values.Type));
        if (space.AxesOf(AxisRole.Space).Any(a => values.Shape[a] > 1 && space.Shape[a] + values.Shape[a] > MaxSpan))
        {
            throw new ArgumentException(
                $"{space} is too long to convolve: an axis and the kernel may have {MaxSpan} samples together.");
        }
        if (boundary == Boundary.Zero)
        {
            // Samples further from the origin than the picture is long meet only zeros.
            long[] shape = [.. values.Shape.Zip(space.Shape, (m, n) => Math.Min(m, (2 * n) - 1))];
            values = values.Slice([.. values.Shape.Zip(shape, (m, kept) => (m / 2) - (kept / 2))], shape);
        }

        return new(values, space.Type.Epsilon);
    }

    /// <summary>The samples before and after a result that reach it.</summary>
    public (long Before, long After) Reach(int axis) =>
        Axes.Contains(axis) ? ((Values.Shape[axis] - 1) / 2, Values.Shape[axis] / 2) : (0, 0);

    /// <summary>The results that depend on nothing beyond the edges.</summary>
    public Space ValidPart(Space space) => Axes.All(a => Values.Shape[a] <= space.Shape[a])
        ? new(
            space.Axes.Select((axis, a) => axis with { Length = axis.Length - Reach(a).Before - Reach(a).After }),
            space.Type,
            space.Device)
        : throw new ArgumentException(
            $"A kernel of {string.Join("×", Values.Shape)} is larger than {space}, so it needs a boundary other than Valid.");

    /// <summary>The results that any sample of a space reaches.</summary>
    public Space FullFrame(Space space) => new(
        space.Axes.Select((axis, a) => axis with { Length = axis.Length + Reach(a).Before + Reach(a).After }),
        space.Type,
        space.Device);

    /// <summary>The samples in the precision of a type, reversed along those of the blurred axes whose bits are set.</summary>
    public NdArray Mirrored(int flips, ElementType type)
    {
        long[] steps = [.. Values.Shape.Select(
            (_, a) => Array.IndexOf(Axes, a) is >= 0 and int bit && (flips >> bit & 1) != 0 ? -1L : 1)];
        var mirror = new Crop(
            Values.Space, [.. Values.Shape.Zip(steps, (length, step) => step < 0 ? length - 1 : 0)], Values.Shape, steps);
        return (mirror * Values).To(Values.Space.IsComplex ? type : type.Real);
    }

    /// <summary>The basis of each axis, where the blurred ones take a given one.</summary>
    public Basis[] Bases(Space space, Basis blurred) => [.. Values.Shape.Select((m, a) =>
        m == 1 || space.Shape[a] == 1 ? Basis.Any : Axes.Contains(a) ? blurred : Basis.Identity)];

    /// <summary>
    /// The eigenvalues on a space, Σ h[origin + d]·exp(−2πi·kd/p), as a new complex array. The period p is the length for the
    /// Fourier basis. It is twice that for the cosine basis, whose vectors repeat with their mirror image.
    /// </summary>
    public NdArray Spectrum(Space space, Basis basis)
    {
        int laps = basis == Basis.Cosine ? 2 : 1;
        double scale = Math.Sqrt(Axes.Aggregate(1.0, (product, a) => product * laps * space.Shape[a]));
        NdArray spectrum = (scale * Values).To(space.Type.Complex).To(space.Device);

        // One axis at a time, so that only the last transform has the picture's size.
        using var workspace = new Workspace();
        foreach (int axis in Axes.Reverse())
        {
            long m = Values.Shape[axis], n = space.Shape[axis];
            spectrum = Moved(spectrum, axis, AxisMap.Wrap(laps * n, -(m / 2), m, mirror: false).Adjoint());
            new SpectralTransform(spectrum.Space, [.. space.Shape.Select((_, a) => a == axis ? Basis.Fourier : Basis.Identity)])
                .Forward(spectrum, spectrum, workspace);
            if (laps > 1)
                spectrum = Moved(spectrum, axis, AxisMap.Take(laps * n, 0, n));
        }

        Space complex = space.To(spectrum.Type);
        return complex.Fits(spectrum.Space)
            ? spectrum
            : BoxMap.Repeating(spectrum.Shape, complex).Run(spectrum, NdArray.Uninitialized(complex));
    }

    /// <summary>A kernel's axes among those of a space, with a length of 1 where it has none.</summary>
    public static Axis[] Lay(Space space, Space kernel)
    {
        int[] spatial = space.AxesOf(AxisRole.Space);
        int[] axes = kernel.Rank == space.Rank ? [.. Enumerable.Range(0, space.Rank)]
            : kernel.Rank <= spatial.Length ? spatial[^kernel.Rank..]
            : throw new ArgumentException(
                $"The kernel has the wrong rank: it has {kernel.Rank} axes, but {space} has {spatial.Length} in space.");
        Axis[] laid = [.. space.Axes.Select(axis => new Axis(1, axis.Role))];
        foreach ((int a, long length) in axes.Zip(kernel.Shape))
        {
            laid[a] = laid[a].Role == AxisRole.Space || length == 1 || length == space.Shape[a]
                ? laid[a] with { Length = length }
                : throw new ArgumentException(
                    $"Axis {a} of {space} is a {laid[a].Role} axis, "
                    + $"where the kernel needs length 1 or {space.Shape[a]}, not {length}.");
        }

        return laid;
    }

    /// <summary>Maps one axis into a new array.</summary>
    private static NdArray Moved(NdArray x, int axis, AxisMap map)
    {
        var space = new Space(x.Space.Axes.SetItem(axis, x.Space.Axes[axis] with { Length = map.Targets }), x.Type, x.Device);
        return BoxMap.Of([.. x.Shape.Select((n, a) => a == axis ? map : AxisMap.Whole(n))], x.Type)
            .Run(x, NdArray.Uninitialized(space));
    }

    private bool IsSymmetricAlong(int axis)
    {
        // An even length has its origin in the middle once a zero is appended.
        long m = Values.Shape[axis], odd = m | 1;
        NdArray centred = Moved(Values, axis, AxisMap.Take(odd, 0, m).Adjoint());
        return IsRounding(centred - Moved(centred, axis, AxisMap.Take(odd, odd - 1, odd, -1)));
    }

    /// <summary>An outer product is, up to scale, the product of its lines through any sample that is not zero.</summary>
    private NdArray[]? Separate()
    {
        if (!IsSingleAndReal || Axes.Length < 2)
            return null;
        long rest = TensorPrimitives.IndexOfMaxMagnitude<double>(Values.AsSpan<double>());
        var peak = new long[Values.Space.Rank];
        for (int a = peak.Length - 1; a >= 0; a--)
            (rest, peak[a]) = Math.DivRem(rest, Values.Shape[a]);
        if (Values[peak] == 0)
            return null;

        NdArray[] found = [.. Axes.Select(axis => Values.Slice(
            [.. peak.Select((place, a) => a == axis ? 0 : place)], [.. Values.Shape.Select((m, a) => a == axis ? m : 1)])
            / (axis == Axes[0] ? 1 : Values[peak]))];
        NdArray product =
            found.Select(line => BoxMap.Repeating(line.Shape, Values.Space).Run(line, Values.Like())).Aggregate((a, b) => a * b);
        return IsRounding(Values - product) ? found : null;
    }

    /// <summary>Each channel is judged by its own size.</summary>
    private bool IsRounding(NdArray difference)
    {
        NdArray errors = difference.Abs(), sizes = Values.Abs();
        foreach (int axis in Axes.Reverse())
            (errors, sizes) = (errors.Sum(axis), sizes.Sum(axis));
        return (errors - (Roundings * epsilon * sizes)).Max() <= 0;
    }
}
