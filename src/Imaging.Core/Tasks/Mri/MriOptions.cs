namespace Imaging.Mri;

/// <summary>The settings of a reconstruction from k-space. The default method is ℓ₁-wavelet SENSE.</summary>
public sealed record MriOptions : RestoreOptions
{
    /// <summary>The coils' maps, (coil, [z,] y, x). By default ESPIRiT finds them.</summary>
    public NdArray? Maps { get; init; }

    /// <summary>
    /// For data that is not on a grid, where each sample lies; see <see cref="NonuniformFourier"/>. A complex array whose last
    /// axis has three coordinates is taken to be in BART's form.
    /// </summary>
    public NdArray? Trajectory { get; init; }

    /// <summary>
    /// With a trajectory, the picture's shape, or one side for all its axes. By default it is that of the maps, or the least that
    /// holds the trajectory.
    /// </summary>
    public IReadOnlyList<long>? Shape { get; init; }

    /// <summary>The most coils to work with, unless maps are given. More are compressed to this many.</summary>
    public int Coils { get; init; } = 16;

    /// <summary>The same with a real trajectory, slowest axis first, and with a side for each of its axes.</summary>
    internal MriOptions InPlainForm()
    {
        if (Trajectory is not { } stored)
            return this;
        NdArray path = stored.Space.IsComplex && stored.Shape[^1] == 3 ? FromBart(stored) : stored;
        return this with
        {
            Trajectory = path,
            Shape = Shape is [long side] ? [.. Enumerable.Repeat(side, (int)path.Shape[^1])] : Shape,
        };
    }

    /// <summary>
    /// BART stores a trajectory as complex numbers, fastest axis first, with a third coordinate even for a plane.
    /// </summary>
    private static NdArray FromBart(NdArray stored)
    {
        NdArray points = stored.Real().OnHost().To(ElementType.Float64).Reshape(-1, 3);
        int rank = points[.., 2..].Norm() == 0 ? 2 : 3;
        var path = new NdArray(points.Space.Reshaped([points.Shape[0], rank]));
        for (int axis = 0; axis < rank; axis++)
            path.SetSlice([0, rank - 1 - axis], points[.., axis..(axis + 1)]);
        return path.Reshape([.. stored.Shape[..^1], rank]);
    }
}
