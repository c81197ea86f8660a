namespace Imaging;

/// <summary>
/// Picks the default method. Each channel tries the task's usual one and its rivals on held-out data, and keeps what they all
/// chose among its own choices. The channels then decide together, since a job has one method.
/// </summary>
internal static class Contest
{
    private const string LeadName = "lead", VarianceName = "lead's variance";

    /// <summary>A channel's choices for its task's method, tested if they are open to that, and those of any rivals.</summary>
    public static Choices Enter(Tuner tuner)
    {
        Method method = tuner.Method;
        Choices choices = method.Choose(tuner);
        Method[] rivals = tuner.Observation.Task.Rivals;
        bool isTested = !tuner.Observation.IsAsReleased && (rivals.Length > 0 || method.Validates(tuner, choices));
        if (!isTested || HeldOut.Of(tuner, choices) is not { } heldOut)
            return choices;
        if (heldOut.Best(method.Attempts(heldOut, choices), method.FavoursFirstAttempt(choices)) is not { } usual)
            return choices;

        choices = usual.Choices with { WasTested = true };
        bool isStrained = false;
        foreach (Method rival in rivals)
        {
            Choices first = rival.Choose(tuner.For(rival)) with { Method = rival.Kind };
            if (heldOut.Best(rival.Attempts(heldOut, first), rival.FavoursFirstAttempt(first)) is not { } attempt)
                continue;
            isStrained = !rival.IsFavoured && (isStrained || attempt.Choices.IsStrained);
            Advantage lead = heldOut.Compare(attempt, usual);
            if (double.IsFinite(lead.Size + lead.Variance))
                choices = choices.WithGroup($"{rival.Kind}", attempt.Choices.With(LeadName, lead.Size).With(VarianceName, lead.Variance));
        }

        const string Doubt = "The PSF may not fit: the data has more fine detail than it is likely to have passed. It may be too wide.";
        return isStrained && choices.ModelError is null ? choices with { IsStrained = true, Warnings = [.. choices.Warnings, Doubt] } : choices;
    }

    /// <summary>Each channel's choices for the method that did best on them all.</summary>
    public static Choices[] Decide(RestoreTask task, Choices[] channels)
    {
        Method? winner = null;
        bool isMisled = Array.Exists(channels, choices => choices.ModelError > 0 || choices.IsStrained);
        double best = double.NegativeInfinity;
        foreach (Method rival in task.Rivals)
        {
            Choices?[] entries = Array.ConvertAll(channels, choices => choices.Group($"{rival.Kind}"));
            if (entries.Contains(null))
                continue;
            double size = entries.Average(entry => entry![LeadName] ?? 0);
            var lead = new Advantage(size, entries.Average(entry => entry![VarianceName] ?? 0) / entries.Length);
            bool isAhead = size > task.Method.Credit && (task.Method.Credit == 0 || lead.IsClear);
            bool wins = rival.IsFavoured ? !(lead with { Size = -size }).IsClear : isAhead && !isMisled;
            if (wins && size > best)
            {
                winner = rival;
                best = size;
            }
        }

        Method? linear = Array.Find(task.Rivals, rival => rival.IsLinear);
        return Array.ConvertAll(channels, choices =>
        {
            Choices? own = winner is null ? null : choices.Group($"{winner.Kind}");
            double? linearLead = linear is null ? null : choices.Group($"{linear.Kind}")?[LeadName];
            Choices kept = own is null ? choices : own with { Warnings = choices.Warnings, WasTested = true, FramesAreAlike = choices.FramesAreAlike };
            return kept with { LeadOverLinear = (own?[LeadName] ?? 0) - linearLead };
        });
    }
}
