namespace Imaging;

// The uncertainty of a region's pictures.
internal sealed partial class Region
{
    private const string Overflow = "A simulation's values overflowed, so the uncertainty is NaN. Try double precision.";

    /// <summary>Fills in a picture's part of the error map, and gives its result with what went wrong on the way.</summary>
    /// <param name="index">Which picture.</param>
    /// <param name="result">As its method gave it.</param>
    /// <param name="choices">Those that it was solved with.</param>
    /// <param name="errors">The map of all pictures.</param>
    /// <param name="watch">Adds the listener to the limits of a solve, of which the real one was number 0.</param>
    private Result EstimateErrors(
        int index, Result result, Choices choices, NdArray errors, Func<SolverOptions, int, SolverOptions> watch)
    {
        KeepErrors(index, errors);
        if (result.Stop is StopReason.Cancelled or StopReason.Diverged)
            return result;

        using var retakes = new Retakes(observation, stack.Picture(index), choices, Solve);
        NdArray? map = new ErrorMap(retakes).Of(result);
        if (map is null && options.Cancellation.IsCancellationRequested)
        {
            // The last save may hold most of this picture's solve, and a new one would hold none of it.
            journal.Journal?.Abandon();
            return result with { Stop = StopReason.Cancelled };
        }

        string? warning = map?.IsFinite() == true ? retakes.Doubt : Overflow;
        if (map is not null)
            PlaceErrors(index, map, errors);
        return warning is null ? result : result with { Warnings = [.. result.Warnings, warning] };

        Result Solve(Observation simulated, int earlier)
        {
            // Left to itself, the collector lets the arrays of several solves pile up.
            if (result.Solution.Space.Bytes >= LargePictureBytes)
                GC.Collect();
            return Run(simulated, index, choices, limits => watch(limits, earlier + 1));
        }
    }

    /// <summary>Puts a picture's map among the others, and disposes it.</summary>
    private void PlaceErrors(int index, NdArray map, NdArray errors)
    {
        Patch place = stack.Within(errors.Space, stack.Picture(index));
        using (map)
            errors.SetSlice(place.Start, map.Reshape(stack.PictureSpace(errors.Space)));
        KeepErrors(index, errors);
    }

    private void KeepErrors(int index, NdArray errors)
    {
        Patch place = stack.Within(errors.Space, stack.Picture(index));
        journal.KeepErrors(index, () => errors.Slice(place.Start, place.Shape));
    }
}
