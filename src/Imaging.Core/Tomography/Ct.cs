using System.Diagnostics;

namespace Imaging.Tomography;

/// <summary>A scan to a volume in one call.</summary>
public static class Ct
{
    /// <summary>Corrects the data if it is raw, finds the centre unless it is given, and reconstructs.</summary>
    /// <param name="scan">Line integrals or intensities: (angle, bin) or (angle, row, bin).</param>
    /// <param name="options">The geometry and the method.</param>
    /// <returns>A slice (y, x) or a volume (row, y, x), in attenuation per unit of the geometry's lengths.</returns>
    public static Reconstruction Reconstruct(NdArray scan, CtOptions? options = null)
    {
        long began = Stopwatch.GetTimestamp();
        options ??= new();
        List<string> warnings = [];
        ScanGeometry geometry = WithAngles(options.Geometry.Validated(), Sinogram.Require(scan).Shape[0]);
        (NdArray integrals, NdArray? weights) = Correct(scan.Reshape(scan.Space.Reshaped([scan.Shape[0], -1, scan.Shape[^1]])), options, warnings);
        if (options.TrialCenters is null)
            geometry = geometry with { Center = geometry.Center ?? Center(integrals, geometry, warnings) };
        double fan = double.RadiansToDegrees(geometry.FanAngle(scan.Shape[^1] / 2.0));
        if (geometry.Beam == Beam.Parallel
            ? !new ViewCoverage(geometry.Angles, 180).IsWhole
            : new ViewCoverage(geometry.Angles, 360).Arc < 175 + (2 * fan))
            warnings.Add(Invariant($"The views span less than the {180 + (2 * fan):0}° that every direction needs, so some edges will be smeared."));

        var recipe = new CtRecipe(integrals, weights, geometry, options);
        Reconstruction result = new StackSolver(recipe).Run();
        Space space = result.Solution.Space;
        return result with
        {
            Solution = result.Solution.Reshape(space.Reshaped(space.Shape.AsSpan(scan.Space.Rank == 2 && options.TrialCenters is null ? 1.. : ..))),
            Center = geometry.Center,
            Truncated = recipe.Truncated,
            Warnings = [.. warnings, .. result.Warnings],
            Elapsed = Stopwatch.GetElapsedTime(began),
        };
    }

    private static ScanGeometry WithAngles(ScanGeometry geometry, long views)
    {
        if (geometry.Angles.Count == 0)
            return geometry with { Angles = ScanGeometry.EvenAngles((int)views, 0, geometry.Beam == Beam.Parallel ? 180 : 360) };
        Sinogram.RequireAngles(views, geometry.Angles);
        return geometry;
    }

    /// <summary>The line integrals; and for intensities their weights, since the variance of a logarithm is one over the count.</summary>
    private static (NdArray Integrals, NdArray? Weights) Correct(NdArray scan, CtOptions options, List<string> warnings)
    {
        NdArray? shares = null;
        if (options.IsRaw)
        {
            using NdArray raw = FlatField.Apply(scan, options.Flats, options.Darks, warnings);
            shares = Sinogram.RemoveZingers(raw);
            if (options.Paganin is { } length)
                shares = Sinogram.Paganin(shares, length).Clamp(FlatField.Least, double.PositiveInfinity);
            scan = shares.Log();
            scan.SetScaled(-1, scan);
        }
        else if (scan.Mean(0).Mean(0) is var profile && profile.Min() > 0 && Math.Min(profile[0], profile[profile.Length - 1]) > 1.1 * profile.Mean())
        {
            warnings.Add("The data is brightest at its sides, as intensities are, but was taken for line integrals. Say that it is transmission.");
        }

        return (options.RemoveStripes ?? options.IsRaw ? Sinogram.RemoveStripes(scan) : scan, shares);
    }

    private static double Center(NdArray integrals, ScanGeometry geometry, List<string> warnings)
    {
        double? found = Sinogram.TryFindCenter(integrals, geometry);
        if (found is null)
            warnings.Add("The centre could not be found, so the detector's middle was taken. Give it, or try several.");
        return found ?? (integrals.Shape[^1] - 1) / 2.0;
    }
}
