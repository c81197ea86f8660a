using Imaging.Kernels;

namespace Imaging;

/// <summary>The colours of a sensor's top left 2×2 pixels, row by row.</summary>
public enum BayerPattern
{
    /// <summary>Red and green above green and blue.</summary>
    Rggb,

    /// <summary>Green and red above blue and green.</summary>
    Grbg,

    /// <summary>Green and blue above red and green.</summary>
    Gbrg,

    /// <summary>Blue and green above green and red.</summary>
    Bggr,
}

/// <summary>
/// Keeps one of red, green and blue at each pixel, as a camera's sensor does, so the result has no channel axis. The adjoint puts
/// each sample back in its own colour, among zeros.
/// </summary>
public sealed class BayerMosaic : LinearOperator
{
    private readonly Sum overColours;

    /// <summary>Not zero at each real number that is kept.</summary>
    private readonly NdArray marks;

    /// <param name="space">
    /// The domain. It has one channel axis, of red, green and blue. Its last two space axes are the rows and columns.
    /// </param>
    /// <param name="pattern">The sensor's colours.</param>
    public BayerMosaic(Space space, BayerPattern pattern = BayerPattern.Rggb)
        : this(new Sum(space, ColourAxis(space)), pattern)
    {
    }

    private BayerMosaic(Sum overColours, BayerPattern pattern)
        : base(overColours.Domain, overColours.Range)
    {
        this.overColours = overColours;
        using NdArray kept = Kept(Domain.To(Domain.Type.Real), pattern);
        marks = Domain.IsComplex ? NdArray.FromParts(kept, kept) : kept.Copy();
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Domain, out NdArray kept);
        Launch.Map<RealKernels.Keep>([kept, x, marks], 0);
        overColours.Apply(kept, result, workspace);
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        Launch.Map<RealKernels.Keep>([result, overColours.Adjoint(y, result, workspace), marks], 0);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => new()
    {
        CoGramScale = 1,
        Selects = true,
        GramDiagonal = new([.. Domain.Axes.Select(_ => Basis.Identity)], () => marks.Real().To(Domain.Type.Complex)),
    };

    private static int ColourAxis(Space space)
    {
        bool isPicture = space.AxesOf(AxisRole.Space).Length >= 2;
        return isPicture && space.AxesOf(AxisRole.Channel) is [int axis] && space.Shape[axis] == 3
            ? axis
            : throw new ArgumentException(
                $"A mosaic needs rows, columns and one channel axis of three colours, but the axes of {space} are "
                + $"{string.Join(", ", space.Axes.Select(each => each.Role))}. Set their roles with WithRoles.");
    }

    /// <summary>Ones at the colour that each pixel sees: the pattern's tile, repeated.</summary>
    private static NdArray Kept(Space space, BayerPattern pattern)
    {
        int[] colours = pattern switch
        {
            BayerPattern.Rggb => [0, 1, 1, 2],
            BayerPattern.Grbg => [1, 0, 2, 1],
            BayerPattern.Gbrg => [1, 2, 0, 1],
            BayerPattern.Bggr => [2, 1, 1, 0],
            _ => throw new ArgumentException($"{pattern} is not a Bayer pattern."),
        };
        int colour = ColourAxis(space), row = space.AxesOf(AxisRole.Space)[^2], column = space.AxesOf(AxisRole.Space)[^1];
        long[] shape = [.. space.Shape.Select(_ => 1L)];
        shape[colour] = 3;
        shape[row] = shape[column] = 2;
        using var tile = new NdArray(new Space(shape));
        var place = new long[space.Rank];
        for (int pixel = 0; pixel < colours.Length; pixel++)
        {
            place[colour] = colours[pixel];
            (place[row], place[column]) = Math.DivRem(pixel, 2);
            tile[place] = 1;
        }

        AxisMap[] laps = [.. shape.Zip(space.Shape, (period, length) => AxisMap.Wrap(period, 0, length, mirror: false))];
        return BoxMap.Of(laps, space.Type).Run(tile.On(space.Type, space.Device), NdArray.Uninitialized(space));
    }
}
