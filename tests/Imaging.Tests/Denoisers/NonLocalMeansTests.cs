namespace Imaging.Tests;

public sealed class NonLocalMeansTests
{
    [Theory]
    [InlineData("cpu128", 35, 67, 1, 1, 2)]
    [InlineData("cpu256", 9, 21, 3, 2, 3)]
    [InlineData("cpu512", 34, 66, 1, 1, 2)]
    [InlineData("cpu512", 1, 80, 1, 10, 30)]
    [InlineData("cpu512", 3, 2, 2, 3, 5)]
    public void ItIsTheWeightedMeanOfItsDefinition(string device, int height, int width, int channels, int patch, int search)
    {
        const double Sigma = 0.5;
        Space space = new Space(channels, height, width)
            .WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space)
            .To(TestDevices.Get(device));
        NdArray noisy = new Setting(space).Array();
        double[] u = noisy.Scalars(), expected = new double[u.Length];
        (int Y, int X)[] inPatch = Square(patch), shifts = Square(search);
        for (int i = 0; i < height * width; i++)
        {
            (int y, int x) = Math.DivRem(i, width);
            double[] weights = [.. shifts.Select(d => inPatch.Sum(p => Weight(y + p.Y, x + p.X, d)))];
            for (int c = 0; c < channels; c++)
            {
                expected[(c * height * width) + i] =
                    shifts.Zip(weights, (d, w) => w * At(c, y + d.Y, x + d.X)).Sum() / weights.Sum();
            }
        }

        Check.Close(
            expected, new NonLocalMeans { PatchRadius = patch, SearchRadius = search }.Denoise(noisy, Sigma), 1e-6 * u.Length());

        (int, int)[] Square(int radius) =>
            [.. Run(Math.Min(radius, height - 1)).SelectMany(y => Run(Math.Min(radius, width - 1)), (y, x) => (y, x))];

        double At(int c, int y, int x) => u[(((c * height) + Mirror(y, height)) * width) + Mirror(x, width)];

        double Weight(int y, int x, (int Y, int X) d)
        {
            double sum = 0;
            foreach ((int py, int px) in inPatch)
            {
                for (int c = 0; c < channels; c++)
                    sum += Math.Pow(At(c, y + py, x + px) - At(c, y + py + d.Y, x + px + d.X), 2);
            }

            return d == (0, 0) ? 0.25 : Math.Exp(-4 * Math.Max((sum / (inPatch.Length * channels * Sigma * Sigma)) - 2, 0));
        }

        static IEnumerable<int> Run(int radius) => Enumerable.Range(-radius, (2 * radius) + 1);

        static int Mirror(int i, int n) => i < 0 ? Mirror(-1 - i, n) : i >= n ? Mirror((2 * n) - 1 - i, n) : i;
    }

    [Fact]
    public void RadiiOutOfRangeAreRefused()
    {
        Check.Refused(() => new NonLocalMeans { PatchRadius = 0 }, "patch radius", "not 0");
        Check.Refused(() => new NonLocalMeans { SearchRadius = 101 }, "search radius", "not 101");
    }
}
