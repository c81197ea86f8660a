namespace Imaging.Tests;

/// <summary>A denoiser joins <see cref="DenoiserContract"/> with a method here, or in another part of this class.</summary>
public static partial class DenoiserCases
{
    public static Denoiser Bm3d(Setting _) => new Bm3d();

    public static Denoiser Network(Setting _) => new NetworkDenoiser();

    public static Denoiser NonLocalMeans(Setting _) => new NonLocalMeans();

    public static Denoiser NonLocalMeansWithLargePatches(Setting _) => new NonLocalMeans { PatchRadius = 4, SearchRadius = 3 };
}
