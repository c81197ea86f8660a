using Imaging.Kernels;

namespace Imaging.Tests;

[Trait("Suite", "Kernels")]
public sealed class NetworkLayerTests
{
    private static readonly NetworkLayer[] Shapes =
    [
        new(1, 4, 3) { Stride = 2, Padding = 2, RepeatsEdges = true, Rectifies = true },
        new(16, 48, 3) { Padding = 1, Rectifies = true },
        new(16, 96, 3) { Padding = 1, Accumulates = true },
        new(32, 1, 3) { Padding = 1, Spread = 2 },
        new(16, 20, 3) { Padding = 1, RepeatsEdges = true, Accumulates = true },
        new(5, 12, 3) { Padding = 1 },
        new(16, 48, 2) { Stride = 2, RepeatsEdges = true },
        new(7, 24, 1) { Spread = 2, Accumulates = true },
        new(1, 1, 10) { Stride = 4, Spread = 4, Padding = 3 },
    ];

    /// <summary>Each map is a rectangle within a larger array, of which nothing else may change.</summary>
    [Theory]
    [MemberData(nameof(TestDevices.EveryWidth), MemberType = typeof(TestDevices))]
    public void ALayerIsItsDefiningSum(string device)
    {
        bool tiny = TestDevices.Get(device).IsEmulator();
        foreach (Setting s in Setting.All(device, [1, 1], [6, 3], [13, 14]).Where(s => !s.Space.IsComplex))
        {
            foreach (NetworkLayer shape in Shapes.Take(tiny ? 1 : Shapes.Length))
            {
                NetworkLayer layer = shape with
                {
                    Weights = Values(shape.Window * shape.Filters).Scalars(),
                    Biases = Values(shape.Filters).Scalars(),
                };
                FeatureMap source = Map(layer.Inputs) with { Top = s.Random.Next(2), Left = s.Random.Next(2) };
                FeatureMap target = Map(layer.Outputs);
                double[] expected = Sum(layer, source, target, 0.5);
                using var workspace = new Workspace();

                s.Space.Device.Plan(layer, s.Space.Type).Run(source, target, 0.5, workspace);

                Check.Close(expected, target.Array, 16 * s.Epsilon * Math.Sqrt(layer.Window * expected.Length), (s, shape));
            }

            NdArray Values(long count) => s.Array(s.Space.Reshaped([count]));

            FeatureMap Map(int channels)
            {
                long pitch = (s.Space.Shape[1] + 1) * channels;
                return new(Values(pitch * (s.Space.Shape[0] + 2)), pitch + 1, s.Space.Shape[0], s.Space.Shape[1], pitch);
            }
        }
    }

    private static double[] Sum(NetworkLayer layer, FeatureMap source, FeatureMap target, double biasScale)
    {
        double[] x = source.Array.Scalars(), result = target.Array.Scalars();
        for (long index = 0; index < target.Rows * target.Columns * layer.Outputs; index++)
        {
            (long pixel, long output) = Math.DivRem(index, layer.Outputs);
            (long row, long column) = Math.DivRem(pixel, target.Columns);
            long filter = (((row % layer.Spread * layer.Spread) + (column % layer.Spread)) * layer.Outputs) + output;
            double sum = biasScale * layer.Biases[filter];
            for (int tap = 0; tap < layer.Size * layer.Size; tap++)
            {
                long v = source.Top + (row / layer.Spread * layer.Stride) + (tap / layer.Size) - layer.Padding;
                long u = source.Left + (column / layer.Spread * layer.Stride) + (tap % layer.Size) - layer.Padding;
                (long nearV, long nearU) = (Math.Clamp(v, 0, source.Rows - 1), Math.Clamp(u, 0, source.Columns - 1));
                for (int input = 0; input < layer.Inputs && (layer.RepeatsEdges || (v, u) == (nearV, nearU)); input++)
                {
                    sum += layer.Weights[(((tap * layer.Inputs) + input) * layer.Filters) + filter]
                        * x[source.Start + (nearV * source.Pitch) + (nearU * layer.Inputs) + input];
                }
            }

            ref double place = ref result[target.Start + (row * target.Pitch) + (column * layer.Outputs) + output];
            place = (layer.Accumulates ? place : 0) + (layer.Rectifies ? Math.Max(0, sum) : sum);
        }

        return result;
    }
}
