// minimise ‖L‖* + λ‖Y − L‖₁, for frames as the rows of Y: a still background L, and what moves.

namespace Imaging.Examples;

internal static class LowRankVideo
{
    public static void Run(Demo demo)
    {
        NdArray scene = Pictures.Downsample(Demo.Photo("camera"), 4), video = new(new Space(16, 64, 64));
        for (int t = 0; t < 16; t++)
        {
            video.SetSlice([t, 0, 0], scene.Reshape(1, 64, 64));
            video.SetSlice([t, 20 + t, 3 * t], NdArray.Full(new Space(1, 10, 10), 255));
        }

        NdArray frames = video.Reshape(16, 64 * 64);
        Result result = (new NuclearNorm() + (1.0 / 64 * new AbsoluteLoss(frames))).Minimize();

        NdArray Middle(NdArray all) => all[8..9, ..].Reshape(64, 64);
        demo.Compare(scene, ("one frame", Middle(frames)), ("its background", Middle(result.Solution)), gain: 10);
    }
}
