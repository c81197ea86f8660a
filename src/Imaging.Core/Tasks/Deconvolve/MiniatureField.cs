namespace Imaging;

/// <summary>A miniature's stand-in for a varying PSF. It has as many modes, and weights along the same axes.</summary>
/// <param name="kernel">The space of its kernels.</param>
/// <param name="modes">How many of them differ.</param>
/// <param name="varies">For each space axis, whether they change along it.</param>
internal sealed class MiniatureField(Space kernel, int modes, bool[] varies) : VaryingPsf
{
    /// <summary>The stand-in for the dearest of some fields; null if there are none.</summary>
    public static Psf? Like(PsfField[] fields, Space kernel) => fields is [] ? null : new MiniatureField(
        kernel,
        fields.Max(field => field.MostModes),
        [.. Enumerable.Range(0, kernel.Rank).Select(axis => fields.Any(field => field.VariesAlong(axis)))]);

    internal override long[] ShapeIn(Space space) => [.. KernelOf(0, space).Shape];

    /// <summary>The kernels differ along the last axis that varies, and are repeated at both ends of any other.</summary>
    internal override PsfNodes NodesIn(Space picture, long[] whole)
    {
        int last = Array.LastIndexOf(varies, true);
        int[] counts = [.. varies.Select((changes, axis) => axis == last ? modes : changes ? 2 : 1)];
        double[][] places = [.. counts.Zip(whole, PsfNodes.EvenSteps)];
        IEnumerable<int> nodes = Enumerable.Range(0, counts.Aggregate(1, (product, count) => product * count));
        return new(places, [.. nodes.Select(node => new Lazy<NdArray>(() => KernelOf(node % modes, picture)))]);
    }

    /// <summary>Kernels of noise have nothing in common, so no mode can be left out.</summary>
    private NdArray KernelOf(int mode, Space picture) =>
        Measured(Noise.Gaussian(new NdArray(kernel), sigma: 1, seed: mode).Exp()).Lay(picture);
}
