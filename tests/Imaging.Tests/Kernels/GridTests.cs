namespace Imaging.Tests.Kernels;

/// <summary>Stencils and groups against plain loops over coordinates, at every vector width and on the GPU.</summary>
[Trait("Suite", "Kernels")]
public sealed class GridTests
{
    public static TheoryData<string> Devices => TestDevices.EveryWidth;

    [Theory]
    [MemberData(nameof(Devices))]
    public void DifferencesFollowTheirDefinitionOnAnyAxes(string device)
    {
        var settings = Setting.All(device, [2], [40_001], [33, 1], [5, 48], [4, 67], [3, 35, 3], [4, 3, 70], [2, 3, 2, 3, 2]);
        foreach (Setting s in settings)
        {
            for (int trial = 0; trial < 4; trial++)
            {
                int[] axes = [.. Enumerable.Range(0, s.Space.Rank)
                    .OrderBy(_ => s.Random.Next()).Take(trial < 2 ? 8 : s.Random.Next(s.Space.Rank) + 1)];
                Space space = s.Space.WithSpacing([.. s.Space.Shape.Select(_ => 1.0 + s.Random.Next(3))]);
                bool periodic = trial % 2 == 1;
                var d = new FiniteDifference(space, periodic ? Boundary.Periodic : Boundary.Reflect, axes);
                NdArray x = s.Array(), p = s.Array(d.Range);
                double[] from = x.Scalars();
                double[] field = p.Scalars();
                double[] forward = new double[field.Length];
                double[] back = new double[from.Length];
                double finest = axes.Where(axis => space.Shape[axis] > 1)
                    .Select(axis => space.Axes[axis].Spacing).DefaultIfEmpty(1).Min();
                for (int k = 0; k < field.Length; k++)
                {
                    (int axis, int i) = (axes[k / from.Length], k % from.Length);
                    long stride = Stride(space, axis), n = space.Shape[axis];
                    long next = (i / stride % n) + 1 < n ? i + stride : periodic ? i - ((n - 1) * stride) : i;
                    double weight = finest / space.Axes[axis].Spacing;
                    forward[k] = weight * (from[next] - from[i]);
                    back[next] += weight * field[k];
                    back[i] -= weight * field[k];
                }

                Check.Close(forward, d * x, 4 * s.Epsilon * Math.Sqrt(field.Length), $"{s}, axes {string.Join(' ', axes)}");
                Check.Close(back, d.H * p, 16 * s.Epsilon * Math.Sqrt(field.Length), $"{s}, axes {string.Join(' ', axes)}");
            }
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void GroupsShrinkTogetherOnAnyAxes(string device)
    {
        foreach (Setting s in Setting.All(device, [1000], [2, 3], [3, 900], [601, 3], [40, 13], [2, 37, 4], [2, 3, 2, 5, 3]))
        {
            for (int mask = 1; mask < 1 << s.Space.Rank; mask++)
            {
                int[] axes = [.. Enumerable.Range(0, s.Space.Rank).Where(axis => (mask >> axis & 1) != 0)];
                NdArray v = s.Array();
                double[] values = v.Scalars(), expected = new double[values.Length];
                int[][] groups = [.. Enumerable.Range(0, values.Length).GroupBy(FirstMember).Select(group => group.ToArray())];
                double step = 0.5 * Math.Sqrt(groups[0].Length), norm = 0;
                foreach (int[] group in groups)
                {
                    double length = group.Select(i => values[i]).Length();
                    norm += length;
                    foreach (int i in group)
                        expected[i] = values[i] * Math.Max(0, 1 - (step / length));
                }

                Check.Close(
                    expected,
                    new L21Norm(axes).Prox(v, step),
                    (8 + groups[0].Length) * s.Epsilon * values.Length(),
                    $"{s}, axes {mask:b}");
                Check.Close(norm, new L21Norm(axes).Value(v), 1e-12 * norm, $"{s}, axes {mask:b}");

                long FirstMember(int i) =>
                    i - (i % s.Space.Type.Parts) - axes.Sum(a => i / Stride(s.Space, a) % s.Space.Shape[a] * Stride(s.Space, a));
            }
        }
    }

    private static long Stride(Space space, int axis) =>
        space.Shape.Skip(axis + 1).Aggregate((long)space.Type.Parts, (a, b) => a * b);
}
