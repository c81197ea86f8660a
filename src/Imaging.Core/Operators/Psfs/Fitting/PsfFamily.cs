namespace Imaging;

/// <summary>
/// The PSFs that differ from a description in their numbers alone, sampled on a frame about its sample n/2. Each is named by its
/// changes, which are all zero for the description itself. A change of 0.1 is plain to see, and one of 0.001 is not.
/// </summary>
internal abstract class PsfFamily(Space frame)
{
    /// <summary>The step of a difference quotient.</summary>
    public const double Step = 2e-3;

    public Space Frame => frame;

    /// <summary>Whether the frame shows both sides of the focus. One plane hides the signs of the even aberrations.</summary>
    public bool HasDepth => Frame.Rank >= 3 && Frame.Shape[^3] >= 3;

    /// <summary>How many changes there are.</summary>
    public abstract int Count { get; }

    /// <summary>The changes that are made or dropped together, such as a coma's two components.</summary>
    public virtual IEnumerable<int[]> Groups => Enumerable.Range(0, Count).Select(change => new[] { change });

    /// <summary>The lengths of the part of the frame that tells the PSFs apart.</summary>
    public virtual long[] Core => [.. frame.Shape];

    /// <summary>Where a search may begin. A descent from the best of these is likely to reach the best of all.</summary>
    public abstract IEnumerable<double[]> Starts { get; }

    /// <summary>The description with some changes, in rounded numbers.</summary>
    public abstract Psf Describe(double[] changes);

    /// <summary>A new array of the frame, with the PSF moved by so many samples along each axis.</summary>
    public abstract NdArray Sample(double[] changes, double[]? shift = null);

    /// <summary>A kernel on a frame of its rank, cut or surrounded with zeros so that the origins coincide.</summary>
    public static NdArray Centred(NdArray kernel, Space frame)
    {
        long[] shared = [.. kernel.Shape.Zip(frame.Shape, Math.Min)];
        using NdArray middle = kernel.Slice(Corner(kernel.Space), shared);
        var framed = new NdArray(frame);
        framed.SetSlice(Corner(frame), middle);
        return framed;

        long[] Corner(Space space) => [.. space.Shape.Zip(shared, (length, part) => (length / 2) - (part / 2))];
    }

    /// <summary>The space axes of a space as a frame, with other lengths if they are given.</summary>
    public static Space FrameOf(Space space, IReadOnlyList<long>? shape = null) => new(
        space.AxesOf(AxisRole.Space).Select((a, i) => space.Axes[a] with { Length = shape?[i] ?? space.Shape[a] }),
        ElementType.Float64,
        space.Device.IsHost ? space.Device : Device.Cpu);

    /// <summary>Changes that are zero but for one.</summary>
    protected double[] Only(int change, double value)
    {
        var changes = new double[Count];
        changes[change] = value;
        return changes;
    }
}
