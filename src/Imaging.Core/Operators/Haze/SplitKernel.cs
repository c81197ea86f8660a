namespace Imaging;

/// <summary>A kernel as a compact core and a smooth haze. Both have only space axes, and together they sum to 1.</summary>
/// <param name="Layout">Their sizes.</param>
/// <param name="Core">At the picture's resolution, in float64 on the host.</param>
/// <param name="Haze">Likewise, with the light that falls about each node of the coarse grid.</param>
/// <param name="Error">The ℓ₂ norm of what the two miss of the kernel, over the kernel's own.</param>
internal sealed record SplitKernel(HazeLayout Layout, NdArray Core, NdArray Haze, double Error);
