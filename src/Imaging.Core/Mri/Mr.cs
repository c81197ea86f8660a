using System.Diagnostics;

namespace Imaging.Mri;

/// <summary>The settings of a reconstruction from k-space. The default method is ℓ₁-wavelet SENSE.</summary>
public sealed record MriOptions : RestoreOptions
{
    /// <summary>The coils' maps, (coil, [z,] y, x). By default ESPIRiT finds them.</summary>
    public NdArray? Maps { get; init; }

    /// <summary>For data that is not on a grid, where each sample lies; see <see cref="NonuniformFourier"/>.</summary>
    public NdArray? Trajectory { get; init; }

    /// <summary>With a trajectory, the picture's shape; by default that of the maps, or the least that holds the trajectory.</summary>
    public IReadOnlyList<long>? Shape { get; init; }

    /// <summary>The most coils to work with, unless maps are given. More are compressed to this many.</summary>
    public int Coils { get; init; } = 16;
}

/// <summary>k-space to a picture in one call.</summary>
public static class Mr
{
    /// <summary>Finds the coils' maps and λ unless they are given, and reconstructs a complex picture.</summary>
    /// <param name="kspace">
    /// Complex (coil, [kz,] ky, kx), with zero frequency at sample n/2 and zeros where nothing was measured; or, with a trajectory, the
    /// coils and then its axes. One coil needs no axis of its own, except in 3-D.
    /// </param>
    /// <param name="options">The method, and what is known of the scan.</param>
    public static Reconstruction Reconstruct(NdArray kspace, MriOptions? options = null)
    {
        long began = Stopwatch.GetTimestamp();
        return new StackSolver(new MriRecipe(Coils.Require(kspace), options ?? new())).Run() with { Elapsed = Stopwatch.GetElapsedTime(began) };
    }
}
