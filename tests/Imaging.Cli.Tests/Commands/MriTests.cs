using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Cli.Tests;

public sealed class MriTests : ToolTest
{
    private static readonly NdArray Truth = Phantom.Discs(6).Draw(new Space(32, 48)).To(ElementType.Complex64);

    [Theory]
    [InlineData("npy")]
    [InlineData("cfl")]
    [InlineData("h5")]
    public void FullKSpaceGivesThePictureFromEachFormat(string format)
    {
        Save($"k.{format}", KSpace.Transform(Truth.Space) * Truth);

        Records($"mri ~/k.{format} --method zero-filled -o ~/out.npy");
        Records($"mri ~/k.{format} --method zero-filled -o ~/out.png");

        Assert.InRange(Load("out.npy").Distance(Truth), 0, 1e-4);
        Assert.Equal([32, 48], Load("out.png").Shape);
    }

    [Fact]
    public void BartsTrajectoryHasItsFastestAxisFirstAndAThirdCoordinate()
    {
        double[] points = Host.Read(Sampling.Radial(32, 60));
        NdArray path = NdArray.Wrap([.. points.Select((k, i) => i % 2 == 0 ? k : 1.5 * k)], 60, 64, 2);
        Save("k.npy", new NonuniformFourier(Truth.Space, path) * Truth);
        Save("path.npy", path);
        Save(
            "path.cfl",
            NdArray.Wrap([.. Host.Read(path).Chunk(2).SelectMany(k => new[] { k[1], k[0], 0 })], 60, 64, 3)
                .To(ElementType.Complex64));

        Records("mri ~/k.npy --trajectory ~/path.npy --method sense --lambda 1e-4 -o ~/a.npy");
        Records("mri ~/k.npy --trajectory ~/path.cfl --method sense --lambda 1e-4 -o ~/b.npy");

        Assert.InRange(Load("a.npy").Distance(Truth), 0, 0.06 * Truth.Norm());
        Assert.InRange(Load("a.npy").Distance(Load("b.npy")), 0, 1e-3 * Truth.Norm());
    }

    [Fact]
    public void EachWrongInputSaysWhatToDo()
    {
        NdArray k = Noisy(1, 2, 24, 24).To(ElementType.Complex64);
        Save("real.npy", k.Real());
        k[.., 11..12, ..] = new NdArray(new Space(2, 1, 24).To(k.Type));
        Save("gap.npy", k);
        Save("path.npy", Sampling.Radial(12, 24));
        Save("unit.npy", Sampling.Radial(12, 24) / 12);

        Refused("mri ~/real.npy -o ~/out.npy", "must be complex");
        Refused("mri ~/gap.npy -o ~/out.npy", "no calibration region", "Give the maps");
        Refused("mri ~/gap.npy -o ~/out.npy --trajectory ~/path.npy --size 8", "cycles per field of view");
        Refused("mri ~/gap.npy -o ~/out.npy --trajectory ~/unit.npy", "cycles per field of view");
    }
}
