namespace Imaging;

/// <summary>A picture's Richardson–Lucy solver, and the light that it leaves out but that belongs in the result.</summary>
/// <param name="Solver">It has taken no step.</param>
/// <param name="Level">An offset that was estimated, beyond the background that the caller wants removed.</param>
/// <param name="Sky">Instead, a level for each sample.</param>
internal sealed record CountedLight(RichardsonLucy Solver, double Level, NdArray? Sky)
{
    /// <summary>Adds it to a result or to its blurred image, in place. It is smooth, so the blur leaves it as it is.</summary>
    public NdArray PutBack(NdArray light)
    {
        if (Sky is not null)
            return light.SetCombination(1, light, 1, Sky);
        return Level == 0 ? light : light.SetMapped<Kernels.RealKernels.Add>(light, Level);
    }
}
