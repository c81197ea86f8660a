using Imaging.Kernels;

namespace Imaging;

// Matrices that take samples by their numbers. The samples of a space count its elements in order, except that colour
// channels on its last axes go with their sample.
public sealed partial class MatrixOperator
{
    private const int BoundSteps = 16;

    /// <summary>
    /// Copies groups of samples, which may overlap. The result has a component axis for a group's members, filled up
    /// with zeros, and then an axis of groups, so an <c>L21Norm</c> of it is the group lasso.
    /// </summary>
    /// <param name="space">
    /// The domain. Its samples are its elements in order; colour channels on the last axes go with their sample.
    /// </param>
    /// <param name="groups">The samples of each group.</param>
    public static MatrixOperator Gather(Space space, IReadOnlyList<IReadOnlyList<int>> groups)
    {
        int longest = groups.Count > 0 ? groups.Max(group => group.Count) : 0;
        if (longest == 0)
            throw new ArgumentException("There is nothing to gather: no group has a member.");
        (int Row, int Sample, double Weight)[] entries =
            [.. groups.SelectMany((group, g) => group.Select((sample, member) => ((member * groups.Count) + g, sample, 1.0)))];
        MatrixOperator gather = OnSamples(space, [new(longest, AxisRole.Component), new(groups.Count)], entries, "A group");
        int[] uses = [.. entries.CountBy(entry => entry.Sample).Select(pair => pair.Value)];
        gather.claims = new()
        {
            NormBound = Math.Sqrt(uses.Max()),
            GramScale = uses.Length == Samples(space).Count && uses.Min() == uses.Max() ? uses[0] : null,
            CoGramScale = uses.Length == longest * groups.Count ? 1 : null,
            GramDiagonal = new(
                [.. space.Axes.Select(_ => Basis.Identity)],
                () => gather.Adjoint(NdArray.Full(gather.Range, 1)).To(space.Type.Complex)),
        };
        return gather;
    }

    /// <summary>
    /// The differences w·(x[to] − x[from]) along the edges of a graph, on one axis.
    /// An <c>L1Norm</c> of it is the graph's total variation.
    /// </summary>
    /// <param name="space">The domain. Its samples, counted as for <see cref="Gather"/>, are the nodes.</param>
    /// <param name="edges">The two nodes of each edge.</param>
    /// <param name="weights">A factor for each edge; by default 1.</param>
    public static MatrixOperator GraphDifference(
        Space space, IReadOnlyList<(int From, int To)> edges, IReadOnlyList<double>? weights = null)
    {
        if (edges.Count == 0 || (weights is not null && weights.Count != edges.Count))
        {
            throw new ArgumentException(
                $"A graph needs edges, and one weight for each or none, not {edges.Count} and {weights?.Count ?? 0}.");
        }
        return OnSamples(
            space,
            [new(edges.Count)],
            [.. edges.SelectMany((edge, e) => new[] { (e, edge.To, weights?[e] ?? 1), (e, edge.From, -(weights?[e] ?? 1)) })],
            "An edge");
    }

    /// <summary>
    /// The gradient on each triangle of a mesh, times the triangle's area, of the function that is linear on it. The
    /// result has a component axis of two directions in the triangle's plane, and then an axis of triangles. An
    /// <c>L21Norm</c> of it is ∫‖∇x‖ over the surface.
    /// </summary>
    /// <param name="space">The domain. Its samples, counted as for <see cref="Gather"/>, are the values at the vertices.</param>
    /// <param name="vertices">Real, on any device: a row of coordinates for each vertex, usually two or three.</param>
    /// <param name="triangles">The three vertices of each triangle.</param>
    public static MatrixOperator MeshGradient(Space space, NdArray vertices, IReadOnlyList<(int A, int B, int C)> triangles)
    {
        long count = Samples(space).Count;
        if (vertices.Shape is not [long rows, >= 2] || rows != count || triangles.Count == 0)
        {
            throw new ArgumentException(
                $"A mesh on {space} needs triangles, and {count} rows of two or more coordinates, unlike {vertices.Space}.");
        }
        double[][] points = [.. Host.Read(vertices.RequireReal("A mesh").RequireFinite("The array of vertices"))
            .Chunk((int)vertices.Shape[1])];
        List<(int, int, double)> entries = [];
        foreach ((int t, (int a, int b, int c)) in triangles.Index())
        {
            // In the triangle's own frame, its corners are (0, 0), (side, 0) and (along, height).
            double[] u = Side(a, b), v = Side(a, c);
            double side = Math.Sqrt(u.Sum(x => x * x)), along = u.Zip(v, (x, y) => x * y).Sum() / side;
            double height = Math.Sqrt(u.Zip(v, (x, y) => Math.Pow(y - (along * x / side), 2)).Sum());
            if (!(height > 0))
                throw new ArgumentException($"Triangle {t}, with the vertices {a}, {b} and {c}, has no area.");
            int second = triangles.Count + t;
            entries.AddRange(
                (t, a, -height / 2),
                (t, b, height / 2),
                (second, a, (along - side) / 2),
                (second, b, -along / 2),
                (second, c, side / 2));
        }

        return OnSamples(space, [new(2, AxisRole.Component), new(triangles.Count)], [.. entries], "A triangle");

        double[] Side(int from, int to) => [.. Point(to).Zip(Point(from), (x, y) => x - y)];

        double[] Point(int vertex) => points[RequireSample(vertex, count, "A triangle")];
    }

    private static (long Count, Axis[] Channels) Samples(Space space)
    {
        Axis[] channels = [.. space.Axes.Skip(1).Reverse().TakeWhile(axis => axis.Role == AxisRole.Channel).Reverse()];
        return (channels.Aggregate(space.Length, (count, axis) => count / axis.Length), channels);
    }

    private static int RequireSample(int sample, long count, string what) => sample >= 0 && sample < count
        ? sample
        : throw new ArgumentException($"{what} names sample {sample}, but the samples are numbered from 0 to {count - 1}.");

    /// <summary>A matrix of real entries that acts on each channel alike.</summary>
    private static MatrixOperator OnSamples(Space space, Axis[] axes, (int Row, int Sample, double Weight)[] entries, string what)
    {
        (long samples, Axis[] channels) = Samples(space);
        var range = new Space([.. axes, .. channels], space.Type, space.Device);
        int width = (int)(space.Length / samples);
        MatrixRows.RequireIndexable(Math.Max((long)entries.Length * width, range.Length), "sparse entries or rows");
        int[] rows = new int[entries.Length * width], columns = new int[rows.Length];
        var weights = new double[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            (int row, int sample, weights[i]) = entries[i / width];
            (rows[i], columns[i]) = ((row * width) + (i % width), (RequireSample(sample, samples, what) * width) + (i % width));
        }

        MatrixOperator matrix = Sparse(space, range, rows, columns, NdArray.Wrap(weights).To(space.Type));
        matrix.claims =
            new() { NormBound = Bound(entries, (int)(range.Length / width), (int)samples) * (1 + space.Type.Epsilon) };
        return matrix;
    }

    /// <summary>
    /// A proved bound on ‖A‖. For any positive u, ‖A‖² is at most the largest (|A|ᵀ|A|u)ᵢ/uᵢ (Collatz and Wielandt),
    /// and power iteration lowers that. For a graph, the first is twice the largest degree.
    /// </summary>
    private static double Bound((int Row, int Sample, double Weight)[] entries, int rows, int columns)
    {
        double[] u = new double[columns], image = new double[rows], back = new double[columns];
        Array.Fill(u, 1);
        double bound = double.PositiveInfinity;
        for (int step = 0; step < BoundSteps && bound > 0; step++)
        {
            Array.Clear(image);
            Array.Clear(back);
            foreach ((int row, int sample, double weight) in entries)
                image[row] += Math.Abs(weight) * u[sample];
            foreach ((int row, int sample, double weight) in entries)
                back[sample] += Math.Abs(weight) * image[row];
            double ratio = back.Zip(u, (a, b) => a / b).Max();
            bound = Math.Min(bound, ratio);
            for (int i = 0; i < columns; i++)
                u[i] = Math.Max(back[i] / ratio, 1e-30);
        }

        return Math.Sqrt(bound);
    }
}
