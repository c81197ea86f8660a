namespace Imaging;

/// <summary>
/// Moves a picture or a volume along its space axes, and treats all channels alike. Places are counted in samples, in the order
/// of the axes. The adjoint is exact: it spreads each result back over the samples that it came from, and is not the inverse.
/// </summary>
public sealed class Warp : LinearOperator
{
    private readonly LinearOperator body;
    private readonly bool isUnitary;

    private Warp(LinearOperator body, bool isUnitary = false)
        : base(body.Domain, body.Range) => (this.body, this.isUnitary) = (body, isUnitary);

    /// <summary>y[i] = x[i − s], for whole or fractional distances s. It needs no matrix.</summary>
    /// <param name="space">The domain and range.</param>
    /// <param name="shift">A distance for each space axis.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    /// <param name="interpolation">How values between samples are found.</param>
    public static Warp Shift(
        Space space,
        IReadOnlyList<double> shift,
        Boundary boundary = Boundary.Zero,
        Interpolation interpolation = Interpolation.Linear)
    {
        var interpolator = new Interpolator(interpolation, boundary);
        int[] axes = SpaceAxes(space);
        RequireOneForEach(space, shift, "distances");
        LinearOperator body = axes.Zip(shift)
            .Where(move => move.Second != 0)
            .Select(move => ShiftAlong(space, move.First, move.Second, interpolator))
            .DefaultIfEmpty<LinearOperator>(new Identity(space))
            .Aggregate((a, b) => a * b);
        return new(body, boundary == Boundary.Periodic && (interpolator.Taps == 1 || shift.All(double.IsInteger)));
    }

    /// <summary>
    /// Turns it about its centre, anticlockwise where the first axis points down and the second to the right. Spacings count, so
    /// a circle stays one where samples are not square.
    /// </summary>
    /// <param name="space">The domain and range.</param>
    /// <param name="degrees">The angle.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    /// <param name="interpolation">How values between samples are found.</param>
    /// <param name="axes">The two space axes that turn; by default the last two.</param>
    public static Warp Rotation(
        Space space,
        double degrees,
        Boundary boundary = Boundary.Zero,
        Interpolation interpolation = Interpolation.Linear,
        int[]? axes = null)
    {
        int[] spatial = SpaceAxes(space);
        int[] plane = axes is null ? [.. spatial.TakeLast(2)] : space.ResolveAxes(axes);
        if (plane is not [int down, int right] || !plane.All(spatial.Contains))
            throw new ArgumentException($"A rotation needs two space axes of {space}, unlike ({string.Join(", ", plane)}).");
        if (!double.IsFinite(degrees))
            throw new ArgumentException(Invariant($"An angle must be finite, not {degrees}."));

        (double sine, double cosine) = double.SinCosPi(degrees / 180);
        double aspect = space.Axes[right].Spacing / space.Axes[down].Spacing;
        (double middleRow, double middleColumn) = ((space.Shape[down] - 1) / 2.0, (space.Shape[right] - 1) / 2.0);
        (int first, int second) = (Array.IndexOf(spatial, down), Array.IndexOf(spatial, right));
        return new(WarpMatrix.Of(space, new(interpolation, boundary), (_, point, axis) =>
        {
            (double y, double x) = (point[first] - middleRow, point[second] - middleColumn);
            if (axis == first)
                return middleRow + (cosine * y) + (sine * aspect * x);
            return axis == second ? middleColumn + (cosine * x) - (sine / aspect * y) : point[axis];
        }));
    }

    /// <summary>y[i] = x[Mi + b]. The map leads from a result to its source, so M = ½I magnifies.</summary>
    /// <param name="space">The domain and range.</param>
    /// <param name="matrix">M, with a row and a column for each space axis.</param>
    /// <param name="offset">b, with a distance for each space axis.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    /// <param name="interpolation">How values between samples are found.</param>
    public static Warp Affine(
        Space space,
        double[,] matrix,
        IReadOnlyList<double> offset,
        Boundary boundary = Boundary.Zero,
        Interpolation interpolation = Interpolation.Linear)
    {
        int rank = SpaceAxes(space).Length;
        RequireOneForEach(space, offset, "offsets");
        if (matrix.GetLength(0) != rank || matrix.GetLength(1) != rank || !matrix.Cast<double>().All(double.IsFinite))
            throw new ArgumentException($"{space} has {rank} space axes, so its matrix needs {rank}×{rank} finite entries.");
        return new(WarpMatrix.Of(space, new(interpolation, boundary), (_, point, axis) =>
        {
            double place = offset[axis];
            for (int a = 0; a < rank; a++)
                place += matrix[axis, a] * point[a];
            return place;
        }));
    }

    /// <summary>y[i] = x[i + u[i]], for a field u that leads from each result to its source.</summary>
    /// <param name="space">The domain and range.</param>
    /// <param name="field">
    /// Real distances on any device. Its first axis has one for each space axis, and the others are those axes.
    /// </param>
    /// <param name="boundary">What lies beyond the edges.</param>
    /// <param name="interpolation">How values between samples are found.</param>
    public static Warp Displacement(
        Space space, NdArray field, Boundary boundary = Boundary.Zero, Interpolation interpolation = Interpolation.Linear)
    {
        int[] axes = SpaceAxes(space);
        long[] shape = [axes.Length, .. axes.Select(a => space.Shape[a])];
        if (!field.Shape.SequenceEqual(shape))
            throw new ArgumentException($"A field for {space} must be {string.Join("×", shape)}, but is {field.Space}.");
        double[] distances = Host.Read(field.RequireReal("A displacement").RequireFinite("The field"));
        int samples = distances.Length / axes.Length;
        return new(WarpMatrix.Of(
            space, new(interpolation, boundary), (number, point, axis) => point[axis] + distances[(axis * samples) + number]));
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => body.Apply(x, result, workspace);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => body.Adjoint(y, result, workspace);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() =>
        isUnitary ? body.Structure with { GramScale = 1, CoGramScale = 1 } : body.Structure;

    private static int[] SpaceAxes(Space space) => Rearrangement.Unblocked(space).AxesOf(AxisRole.Space) is [_, ..] axes
        ? axes
        : throw new ArgumentException($"{space} has no space axis to warp.");

    private static void RequireOneForEach(Space space, IReadOnlyList<double> values, string what)
    {
        int rank = SpaceAxes(space).Length;
        if (values.Count != rank || !values.All(double.IsFinite))
        {
            throw new ArgumentException(
                Invariant($"{space} has {rank} space axes, so it needs {rank} finite {what}, unlike [{Text(values)}]."));
        }

        static string Text(IEnumerable<double> numbers) => string.Join(", ", numbers.Select(number => Invariant($"{number}")));
    }

    /// <summary>A convolution whose few weights lie off its centre. Direct sums skip the zeros, and round nothing else.</summary>
    private static Convolution ShiftAlong(Space space, int axis, double distance, Interpolator interpolator)
    {
        Span<double> taps = stackalloc double[Interpolator.MostTaps];
        long first = interpolator.Weigh(-interpolator.Shortened(distance, space.Shape[axis]), taps);
        long reach = Math.Max(Math.Abs(first), Math.Abs(first + interpolator.Taps - 1));
        var line = new double[(2 * reach) + 1];
        for (int tap = 0; tap < interpolator.Taps; tap++)
            line[reach - first - tap] = taps[tap];

        NdArray kernel = NdArray.Wrap(line, [.. space.Shape.Select((_, a) => a == axis ? line.Length : 1L)]).To(space.Type.Real);
        Boundary boundary = interpolator.Boundary;
        return new(space, ConvolutionKernel.For(space, kernel, boundary), boundary, ConvolutionRoute.Direct);
    }
}
