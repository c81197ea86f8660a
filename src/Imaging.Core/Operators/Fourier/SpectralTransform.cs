using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The unitary DFT or DCT-II along some axes of a space. It never changes, and is safe to share between threads.
/// </summary>
/// <remarks>
/// A spectrum is in natural order and has the space's own shape, except that a real space keeps only k ≤ n/2 on its last
/// Fourier axis, followed by a few zeros. Whatever is later put in their place does not affect the inverse.
/// </remarks>
internal sealed class SpectralTransform
{
    /// <summary>The longest axis that is transformed. It keeps a line's tables within 32-bit indices.</summary>
    public const int MaxLength = 1 << 24;

    private const int CachedPerDevice = 16;

    // Rows of a half spectrum start on cache lines.
    private const int RowUnit = 8;

    private static readonly ConditionalWeakTable<Device, List<SpectralTransform>> Recent = [];

    private readonly Basis[] bases;
    private readonly int[] axes;
    private readonly int halved;
    private readonly Lazy<LinePlan> forward;
    private readonly Lazy<LinePlan> inverse;
    private readonly Lazy<LinePlan>? filter;

    /// <summary>A transform outside the cache.</summary>
    public SpectralTransform(Space space, IReadOnlyList<Basis> bases)
    {
        (Space, this.bases) = (space, Checked(space, bases));
        halved = space.IsComplex ? -1 : Array.LastIndexOf(this.bases, Basis.Fourier);
        SpectrumSpace = halved < 0
            ? space
            : new Space(
                space.Axes.SetItem(halved, space.Axes[halved] with { Length = HalfWidth() }), space.Type.Complex, space.Device);

        // The real axis comes first. Fourier axes come last, because only they can be fused with a complex filter.
        axes = [.. Enumerable.Range(0, space.Rank).Where(a => this.bases[a] != Basis.Identity)
            .OrderBy(a => a == halved ? 0 : this.bases[a] == Basis.Cosine ? 1 : 2).ThenByDescending(a => a)];
        forward = new(() => Plan(Passes(axes, Direction.Forward)));
        inverse = new(() => Plan(Passes(axes.Reverse(), Direction.Inverse)));
        if (axes is [.. int[] early, int last] && last != halved
            && (this.bases[last] == Basis.Fourier) == SpectrumSpace.IsComplex)
        {
            filter = new(() => Plan(Passes(early, Direction.Forward)
                .Append(Pass(last, Direction.Filter)).Concat(Passes(early.Reverse(), Direction.Inverse))));
        }
    }

    public Space Space { get; }

    /// <summary>The basis of each axis, which is the identity where it has one sample.</summary>
    public IReadOnlyList<Basis> Bases => bases;

    /// <summary>Complex, unless the space is real and has no Fourier axis longer than 1.</summary>
    public Space SpectrumSpace { get; }

    /// <summary>
    /// The transform with a basis for each axis. Axes of <see cref="Basis.Identity"/> or <see cref="Basis.Any"/> are batches.
    /// </summary>
    public static SpectralTransform For(Space space, IReadOnlyList<Basis> bases)
    {
        Basis[] wanted = Checked(space, bases);
        List<SpectralTransform> recent = Recent.GetOrCreateValue(space.Device);
        lock (recent)
        {
            SpectralTransform transform =
                recent.Find(known => known.Space.Equals(space) && known.bases.SequenceEqual(wanted)) ?? new(space, wanted);
            if (!recent.Remove(transform) && recent.Count == CachedPerDevice)
                recent.RemoveAt(0);
            recent.Add(transform);
            return transform;
        }
    }

    /// <summary>The transform with one basis on some axes; by default, on the space axes.</summary>
    public static SpectralTransform Along(Space space, Basis basis, int[]? axes)
    {
        axes = axes is null ? space.AxesOf(AxisRole.Space) : space.ResolveAxes(axes);
        return axes.Length > 0
            ? For(space, [.. Enumerable.Range(0, space.Rank).Select(a => axes.Contains(a) ? basis : Basis.Identity)])
            : throw new ArgumentException($"{space} has no space axis to transform. Name the axes, or set their roles.");
    }

    /// <summary>The fastest length from n on.</summary>
    public static long GoodLength(long n) => Radices.GoodLength(n);

    /// <summary>Writes the spectrum of x, and returns it. It may be x itself if the spaces are the same.</summary>
    public NdArray Forward(NdArray x, NdArray spectrum, Workspace workspace)
    {
        Require(Space, x, SpectrumSpace, spectrum);
        return Run(forward, new(x, spectrum, spectrum), workspace);
    }

    /// <summary>Undoes <see cref="Forward"/>, and returns x. It destroys a half spectrum, but no other.</summary>
    public NdArray Inverse(NdArray spectrum, NdArray x, Workspace workspace)
    {
        Require(SpectrumSpace, spectrum, Space, x);
        return Run(inverse, new(spectrum, halved < 0 ? x : spectrum, x), workspace);
    }

    /// <summary>
    /// A new array of <see cref="SpectrumSpace"/> from the complex spectrum of a <see cref="Diagonalization"/>. On a real
    /// space that must be the spectrum of a real operator.
    /// </summary>
    public NdArray Arrange(NdArray fullSpectrum)
    {
        Space.To(Space.Type.Complex).Require(fullSpectrum.Space, "The spectrum");
        return halved >= 0 ? fullSpectrum.Slice(new long[Space.Rank], SpectrumSpace.Shape.AsSpan())
            : Space.IsComplex ? fullSpectrum.Copy()
            : fullSpectrum.Real();
    }

    /// <summary>Writes Fᴴ·diag(factors)·F·x, and returns the result, which may be x itself.</summary>
    /// <param name="x">The argument.</param>
    /// <param name="factors">An array of <see cref="SpectrumSpace"/>, as from <see cref="Arrange"/>.</param>
    /// <param name="result">Where to write.</param>
    /// <param name="workspace">Scratch.</param>
    /// <param name="conjugate">Whether to conjugate the factors, which gives the adjoint.</param>
    public NdArray Filter(NdArray x, NdArray factors, NdArray result, Workspace workspace, bool conjugate = false)
    {
        Require(Space, x, Space, result);
        SpectrumSpace.Require(factors.Space, "The filter");
        if (factors.Overlaps(result))
            throw new ArgumentException("A filter cannot write its result over its factors.");
        if (halved < 0)
            return Filter(new(x, result, result, factors, conjugate), workspace);
        using var lease = workspace.Rent(SpectrumSpace, out NdArray spectrum);
        return Filter(new(x, spectrum, result, factors, conjugate), workspace);
    }

    private static Basis[] Checked(Space space, IReadOnlyList<Basis> bases)
    {
        if (bases.Count != space.Rank)
            throw new ArgumentException($"{space} has {space.Rank} axes, but {bases.Count} bases were given.");
        Basis[] plain = [.. bases.Select((basis, a) => basis == Basis.Any || space.Shape[a] == 1 ? Basis.Identity : basis)];
        for (int a = 0; a < plain.Length; a++)
        {
            if (plain[a] != Basis.Identity && !space.Blocks.IsEmpty)
                throw new ArgumentException($"{space} is a block space: transform its blocks, with BlockDiagonal.");
            if (plain[a] != Basis.Identity && space.Shape[a] > MaxLength)
                throw new ArgumentException($"Axis {a} of {space} is too long to transform: the limit is {MaxLength} samples.");
        }

        return plain;
    }

    private static void Require(Space from, NdArray source, Space to, NdArray target)
    {
        from.Require(source.Space, "The transform's argument");
        to.Require(target.Space, "The transform's result");
        if (source.Overlaps(target) && !(source.Offset == target.Offset && from.Fits(to)))
            throw new ArgumentException("A transform's result must be its argument itself, or lie apart from it.");
    }

    private NdArray Filter(in LineArrays arrays, Workspace workspace)
    {
        if (filter is not null)
            return Run(filter, arrays, workspace);
        NdArray spectrum = Forward(arrays.Source, arrays.Middle, workspace);
        return Inverse(spectrum.SetProduct(spectrum, arrays.Filter!, arrays.Conjugate), arrays.Target, workspace);
    }

    private NdArray Run(Lazy<LinePlan> plan, in LineArrays arrays, Workspace workspace)
    {
        if (axes.Length > 0)
            plan.Value.Run(arrays, workspace);
        else if (arrays.Source != arrays.Target)
            arrays.Source.CopyTo(arrays.Target);
        return arrays.Target;
    }

    private long HalfWidth()
    {
        long n = Space.Shape[halved], unit = Space.Stride(halved) % RowUnit == 0 || n < 8 * RowUnit ? 1 : RowUnit;
        return ((n / 2) + unit) / unit * unit;
    }

    private LinePlan Plan(IEnumerable<LinePass> passes) => Space.Device.Plan([.. passes], Space.Type.Real);

    private IEnumerable<LinePass> Passes(IEnumerable<int> order, Direction direction) =>
        order.Select(axis => Pass(axis, direction));

    private LinePass Pass(int axis, Direction direction)
    {
        int n = (int)Space.Shape[axis];
        long inner = SpectrumSpace.Stride(axis), outer = SpectrumSpace.Length / (inner * SpectrumSpace.Shape[axis]);
        if (axis == halved)
        {
            int width = (int)SpectrumSpace.Shape[axis];
            return new(LinePrograms.HalfFourier(n, width, direction), outer, inner, new LineDft(n, direction, width));
        }

        return bases[axis] == Basis.Fourier
            ? new(LinePrograms.Fourier(n, direction), outer, inner, new LineDft(n, direction))
            : new(LinePrograms.Cosine(n, direction), outer, inner * SpectrumSpace.Type.Parts);
    }
}
