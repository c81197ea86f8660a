namespace Imaging;

/// <summary>Takes a steep, even slope out of a problem, for a denoiser that has never seen one.</summary>
internal static class Levelling
{
    /// <summary>
    /// Solves a problem without the plane that fits its start best, and adds that to the result. One that a bound, a ceiling or
    /// a count ties to its levels is solved as it is.
    /// </summary>
    public static Result Solve(Formulation problem, RestoreOptions options, Func<Formulation, Result> solve)
    {
        bool saturates = problem.Saturation is { } top && problem.Data.Max() >= top;
        bool isTied = saturates || problem.IsBounded(options) || problem.NoiseOf(options) == NoiseModel.Poisson;
        if (isTied || problem is not { Model: { } model, Start: { } start, Delta: null })
            return solve(problem);

        NdArray inner = Windowed(start);
        var plane = new NdArray(start.Space);
        foreach (int axis in start.Space.AxesOf(AxisRole.Space).Where(axis => inner.Shape[axis] > 1))
        {
            double[] places = [.. Enumerable.Range(0, (int)start.Shape[axis]).Select(place => (double)place)];
            NdArray line = NdArray.Wrap(places, [.. start.Shape.Select((length, a) => a == axis ? length : 1)]);
            NdArray ramp = Masks.Spread(line, start.Space, "A slope");
            ramp -= Windowed(ramp).Mean();
            NdArray seen = Windowed(ramp);
            plane.SetCombination(1, plane, inner.Dot(seen) / seen.Dot(seen), ramp);
        }

        // The margins mirror the start, and with it the slope, so they are made again.
        NdArray level = inner - Windowed(plane);
        NdArray image = model.Apply(plane);
        NdArray grown = problem.Margins?.Apply(level) ?? level;
        Result result = solve(problem with { Data = problem.Data - image, Start = grown, Saturation = null });
        result.Solution.SetCombination(1, result.Solution, 1, Windowed(plane));
        result.Prediction?.SetCombination(1, result.Prediction, 1, image);
        return result;

        NdArray Windowed(NdArray frame) => problem.Window?.Apply(frame) ?? frame;
    }
}
