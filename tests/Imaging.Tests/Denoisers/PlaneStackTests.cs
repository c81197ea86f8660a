using static Imaging.AxisRole;

namespace Imaging.Tests;

public sealed class PlaneStackTests
{
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void EveryKindOfArrayComesBackInItsPlace(string device)
    {
        Device on = TestDevices.Get(device);
        Assert.SkipWhen(on.IsEmulator(), "The emulator has no time for volumes.");
        (Space Space, string Planes)[] cases =
        [
            (new(7), "1×1×1×7"),
            (new(5, 7), "1×1×5×7"),
            (new(5, 7, 3), "3×1×5×7"),
            (new Space(5, 7, 3).WithRoles(AxisRole.Space, AxisRole.Space, Channel), "1×3×5×7"),
            (
                new Space(9, 2, 5, 7).WithRoles(Batch, Channel, AxisRole.Space, AxisRole.Space).To(ElementType.Complex64),
                "18×2×5×7"),
            (new Space(4).WithRoles(Component), "4×1×1×1"),
            (new(16, 17, 18), "18×1×16×17 17×1×16×18 16×1×17×18"),
            (new Space(2, 3, 2, 2, 2, 4, 2, 2).To(ElementType.Complex128), "128×1×3×4"),
            (Imaging.Space.Block(new(2, 3), new(4)), "1×1×2×3 1×1×1×4"),
        ];
        foreach ((Space space, string planes) in cases)
        {
            NdArray x = new Setting(space.To(on)).Array();
            List<NdArray> seen = Double(x, out NdArray result);

            Assert.Equal(planes, string.Join(' ', seen.Select(stack => string.Join('×', stack.Shape))));
            Check.Close(2 * x, result, 16 * space.Type.Epsilon * x.Norm(), space);
        }
    }

    [Fact]
    public void ColoursBecomeOpponentsAndComplexPartsBecomePictures()
    {
        NdArray pixel = NdArray.Wrap<double>([1, 2, 7], 1, 1, 3);
        NdArray complex = Setting.From([1, 2, 3, 4], new Space(2).To(ElementType.Complex128));

        Check.Close(
            [10 / Math.Sqrt(3), -6 / Math.Sqrt(2), 4 / Math.Sqrt(6)],
            Double(pixel.Reshape(pixel.Space.WithRoles(AxisRole.Space, AxisRole.Space, Channel)), out _)[0],
            1e-14);
        Check.Close([1, 3, 2, 4], Double(complex, out _)[0], 0);
    }

    private static List<NdArray> Double(NdArray x, out NdArray result)
    {
        using var workspace = new Workspace();
        var method = new Doubler();
        PlaneStack.Denoise(method, x, 1, result = x.Like(), workspace);
        return method.Seen;
    }

    private sealed class Doubler : IPlaneDenoiser
    {
        public List<NdArray> Seen { get; } = [];

        public void DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace)
        {
            Seen.Add(planes.Copy());
            result.SetScaled(2, planes);
        }
    }
}
