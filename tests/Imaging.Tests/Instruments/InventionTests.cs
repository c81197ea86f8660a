namespace Imaging.Tests;

/// <summary>
/// Where there is nothing, a default draws nothing. The yardstick is the data's own strongest feature at the same scale, which is
/// all noise.
/// </summary>
public sealed class InventionTests
{
    /// <summary>The samples beside the bright region, which its light reaches.</summary>
    private const long Margin = 14;

    /// <summary>Those at the faces of a blurred stack, which unseen light from outside makes less certain.</summary>
    private const long Faces = 2;

    private static readonly Sensor Camera = new(2, 100, 3);
    private static readonly Psf Blur = Psf.Gaussian(1.3);

    public static TheoryData<string, bool, bool> Cases =>
    [
        .. from scene in (string[])["grey", "colour", "stack"]
           from isBlurred in (bool[])[false, true]
           from counts in (bool[])[false, true]
           select (scene, isBlurred, counts),
    ];

    [Theory]
    [MemberData(nameof(Cases))]
    public void PureNoiseGetsNoStructure(string scene, bool isBlurred, bool counts)
    {
        NdArray y = Measured(NdArray.Full(SpaceOf(scene), 20), counts);

        AssertNoStructure(y, Restored(y, isBlurred));
    }

    /// <summary>The left half has spots that are over a hundred times the noise.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void AnEmptyRegionBesideABrightOneStaysEmpty(string scene, bool isBlurred, bool counts)
    {
        Space space = SpaceOf(scene);
        int across = space.AxesOf(AxisRole.Space)[^1];
        long half = space.Shape[across] / 2;
        NdArray left = Masks.Along(space, across, column => column < half ? 1 : 0);
        NdArray spots = Specimens.Blurred(Noise.Bernoulli(space, 0.02, seed: 3), Psf.Gaussian(1));
        NdArray light = (((spots * (2000 / spots.Max())) + 400) * left) + 20;
        NdArray y = Measured(isBlurred ? Specimens.Blurred(light, Blur) : light, counts);

        NdArray result = Restored(y, isBlurred);

        AssertNoStructure(Empty(y), Empty(result));

        NdArray Empty(NdArray whole)
        {
            long faces = scene == "stack" && isBlurred ? Faces : 0;
            long[] first = [.. space.Shape.Select((_, axis) => axis == across ? half + Margin : faces)];
            return whole.Slice(first, [.. space.Shape.Zip(first, (length, start) => length - faces - start)]);
        }
    }

    private static Space SpaceOf(string scene) => scene switch
    {
        "grey" => new(96, 96),
        "colour" => new Space(64, 80, 3).WithRoles(0, 0, AxisRole.Channel),
        _ => new(16, 48, 80),
    };

    private static NdArray Measured(NdArray light, bool counts) =>
        counts ? Specimens.Expose(light, Camera, seed: 1) : Noise.Gaussian(light, 4, seed: 1);

    private static NdArray Restored(NdArray y, bool isBlurred) =>
        (isBlurred ? Restore.Deconvolve(y, Blur) : Restore.Denoise(y)).Solution;

    private static void AssertNoStructure(NdArray data, NdArray result)
    {
        foreach (double width in (double[])[0, 1, 2])
            Check.AtMost(StrongestFeature(result, width), StrongestFeature(data, width), width);
    }

    private static double StrongestFeature(NdArray values, double width) =>
        (Specimens.Blurred(values, Psf.Gaussian(width)) - values.Mean()).Abs().Max();
}
