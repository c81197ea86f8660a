using System.Diagnostics;

namespace Imaging;

/// <summary>
/// Chooses once for each channel, solves every region with those choices, and sums up. A job in one piece is a grid of one
/// region. Ranks take the regions in turn, and the first gathers them all.
/// </summary>
internal sealed class Runner(Regions regions)
{
    private Choices[]? chosen;

    private RestoreTask Task => regions.Task;

    /// <summary>Makes the choices, once, and says what they are.</summary>
    public RestoreSummary Choose()
    {
        long began = Stopwatch.GetTimestamp();
        using IDisposable? held = regions.Hold();
        ChooseOnce();
        return Summaries.Of(regions, chosen, Samples(), began);
    }

    public RestoreSummary Run()
    {
        long began = Stopwatch.GetTimestamp();
        SortedList<long, RegionOutcome> done = [];
        using (regions.Hold())
        {
            ChooseOnce();
            int ranks = regions.Ranks?.Count ?? 1;
            for (long index = regions.Ranks?.Rank ?? 0; index < regions.Count; index += ranks)
                done[index] = Solve(index, began);
            regions.Ranks?.Barrier();

            // Solving a region that another rank has finished only reads its checkpoint.
            for (long index = 0; regions.Leads && index < regions.Count; index++)
            {
                if (!done.ContainsKey(index))
                    done[index] = Solve(index, began);
            }

            regions.Complete();
        }

        regions.Clear();
        return Summaries.Of(regions, chosen, done.Count > 0 ? [.. done.Values] : Samples(), began);
    }

    private void ChooseOnce()
    {
        if (chosen is not null || Task.Options.TuneEach)
            return;

        // The other ranks find the first one's choices in the checkpoint.
        if (regions.Leads)
            chosen = ChooseEach();
        regions.Ranks?.Barrier();
        chosen ??= ChooseEach();
    }

    private Choices[] ChooseEach() => Contest.Decide(Task, [.. Enumerable.Range(0, Task.Layout.Channels).Select(regions.Choose)]);

    private RegionOutcome[] Samples() => [.. regions.Samples.Select((sample, channel) => sample.With(chosen![channel]))];

    private RegionOutcome Solve(long index, long began) => regions.Solve(index, chosen, began);
}
