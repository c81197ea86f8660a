using Imaging.Kernels;

namespace Imaging.Tests;

[Trait("Suite", "Kernels")]
public sealed class NetworkLayerTests
{
    private const int BiasSets = 2;
    private const double Scale = 0.5;

    private static readonly Zyx Plane = new(1, 3, 3), Square = new(1, 2, 2), Cube = Zyx.All(2);

    private static readonly NetworkLayer[] Shapes =
    [
        new(1, 4, Zyx.All(4)) { Stride = Cube, Centres = true, Limit = 3 },
        new(3, 64, new(1, 6, 6)) { Stride = Square, Centres = true, Limit = 3 },
        new(16, 48, Plane) { Rectifies = true },
        new(16, 128, Plane) { Accumulates = true },
        new(16, 16, Plane) { Limit = 1, Rectifies = true },
        new(32, 1, Plane) { Spread = Square },
        new(16, 1, Plane) { Spread = Cube },
        new(16, 20, Plane) { Accumulates = true },
        new(5, 12, Zyx.All(3)),
        new(16, 48, new(3, 1, 1)) { Accumulates = true },
        new(16, 48, Square) { Stride = Square },
        new(7, 24, Zyx.One) { Spread = Cube, Accumulates = true },
    ];

    /// <summary>Each map is a box within a larger array, of which nothing else may change.</summary>
    [Theory]
    [MemberData(nameof(TestDevices.EveryWidth), MemberType = typeof(TestDevices))]
    public void ALayerIsItsDefiningSum(string device)
    {
        bool tiny = TestDevices.Get(device).IsEmulator();
        foreach (Setting s in Setting.All(device, [1, 1, 1], [5, 6, 3], [2, 11, 10]).Where(s => !s.Space.IsComplex))
        {
            var size = new Zyx(tiny ? 1 : s.Space.Shape[0], s.Space.Shape[^2], s.Space.Shape[^1]);
            foreach (NetworkLayer shape in Shapes.Take(tiny ? 1 : Shapes.Length))
            {
                NetworkLayer layer = shape with
                {
                    Weights = Halves(shape.Taps * shape.Filters),
                    Biases = Halves(BiasSets * shape.Filters),
                };
                FeatureMap source = Map(layer.Inputs) with { Origin = new(s.Random.Next(2), s.Random.Next(2), s.Random.Next(2)) };
                FeatureMap target = Map(layer.Outputs);
                int biasSet = s.Random.Next(BiasSets);
                double[] expected = Sum(layer, source, target, biasSet);
                using var workspace = new Workspace();

                s.Space.Device.Plan(layer, s.Space.Type).Run(source, target, biasSet, Scale, workspace);

                Check.Close(expected, target.Array, 16 * s.Epsilon * Math.Sqrt(layer.Taps * expected.Length), (s, shape));
            }

            NdArray Values(long count) => s.Array(s.Space.Reshaped([count]));

            Half[] Halves(long count) => Array.ConvertAll(Values(count).Scalars(), value => (Half)value);

            FeatureMap Map(int channels)
            {
                Zyx outer = size + Zyx.One;
                return FeatureMap.Dense(Values((outer.Product * channels) + 1), 1, outer, channels).Part(new(0, 1, 0), size);
            }
        }
    }

    private static double[] Sum(NetworkLayer layer, FeatureMap source, FeatureMap target, int biasSet)
    {
        double[] x = source.Array.Scalars(), result = target.Array.Scalars();
        double[] weights = Array.ConvertAll(layer.Weights.ToArray(), weight => (double)weight);
        for (long index = 0; index < target.Shape.Product; index++)
        {
            Zyx place = target.Shape.PlaceOf(index), window = place / layer.Spread, within = place - (window * layer.Spread);
            double[] taps = Window(layer, source, x, window);
            for (int output = 0; output < layer.Outputs; output++)
            {
                long filter = (((((within.Z * layer.Spread.Y) + within.Y) * layer.Spread.X) + within.X) * layer.Outputs) + output;
                double sum = Scale * (double)layer.Biases.Span[(biasSet * layer.Filters) + (int)filter];
                for (int tap = 0; tap < taps.Length; tap++)
                    sum += taps[tap] * weights[(tap * layer.Filters) + filter];
                sum = Math.Clamp(sum, layer.Rectifies ? 0 : -Scale * layer.Limit, Scale * layer.Limit);
                ref double value = ref result[target.Part(place, Zyx.One).Start + output];
                value = (layer.Accumulates ? value : 0) + sum;
            }
        }

        return result;
    }

    private static double[] Window(NetworkLayer layer, FeatureMap source, double[] x, Zyx window)
    {
        var taps = new double[layer.Taps];
        for (int tap = 0; tap < taps.Length; tap++)
        {
            Zyx place = source.Origin + (window * layer.Stride) + layer.Window.PlaceOf(tap / layer.Inputs) - layer.Padding;
            Zyx nearest = Zyx.Min(Zyx.Max(place, default), source.Shape - Zyx.One);
            if (layer.RepeatsEdges || nearest == place)
                taps[tap] = x[source.Part(nearest, Zyx.One).Start + (tap % layer.Inputs)];
        }

        double[] means =
            [.. Enumerable.Range(0, layer.Inputs).Select(c => taps.Where((_, t) => t % layer.Inputs == c).Average())];
        return layer.Centres ? [.. taps.Select((value, tap) => value - means[tap % layer.Inputs])] : taps;
    }
}
