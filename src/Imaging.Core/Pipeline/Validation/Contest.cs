namespace Imaging;

/// <summary>
/// Picks the default method. Each channel tries the task's usual one and its rivals on held-out data, and keeps what they all
/// chose among its own choices. The channels then decide together, since a job has one method.
/// </summary>
internal static class Contest
{
    private const string SizeName = "advantage", VarianceName = "advantage's variance";

    /// <summary>A favoured rival that misses the data by this many variances of the noise more does not suit the scene.</summary>
    private const double WidestMiss = 3;

    private const string Strain =
        "The PSF may not fit: the data has more fine detail than it is likely to have passed. It may be too wide.";

    /// <summary>A channel's choices for its task's method, tested if they are open to that, and those of any rivals.</summary>
    public static Choices Enter(Tuner tuner)
    {
        Method method = tuner.Method;
        Choices choices = method.Choose(tuner);
        Method[] rivals = tuner.Observation.Task.Rivals;
        bool mayTest = !tuner.Observation.IsAsReleased && !method.EludesTests(choices);
        bool isTested = mayTest && (rivals.Length > 0 || method.Validates(tuner, choices));
        if (!isTested || HeldOut.Of(tuner, choices) is not { } heldOut || heldOut.Best(method, choices) is not { } usual)
            return choices;

        choices = method.Adopt(usual.Choices) with { WasTested = true };
        bool isStrained = false, isSparse = method.IsFavoured;
        foreach (Method rival in rivals.Where(rival => !rival.Refines))
        {
            if (heldOut.Best(rival, rival.Choose(tuner.For(rival)) with { Method = rival.Kind }) is not { } attempt)
                continue;
            if (rival.IsFavoured && heldOut.Compare(usual, attempt.Closest ?? attempt, asData: true).Size > WidestMiss)
                continue;
            isSparse |= rival.IsFavoured;

            // A sparse scene has as much fine detail as any PSF can pass.
            isStrained = !rival.IsFavoured && (isStrained || attempt.Choices.IsStrained);
            choices = WithEntry(choices, attempt, heldOut.Compare(attempt, usual));
        }

        // Points come out sharp through a PSF that is a little too wide, and stay blurred through one that is too narrow.
        if (!isSparse && NarrowerScale(tuner, heldOut, usual) is { } scale)
        {
            // A PSF that is wrong in another way can fit the spectrum even worse once it is narrowed.
            Tuner narrowed = tuner.Narrowed(scale);
            bool fitsWorse = narrowed.Known.ModelError > choices.ModelError;
            if (!fitsWorse)
                return Enter(narrowed);
        }

        foreach (Method rival in rivals.Where(rival => rival.Refines && !heldOut.IsCancelled))
        {
            Attempt attempt = heldOut.Try(rival, rival.Adopt(usual.Choices) with { Method = rival.Kind });
            choices = WithEntry(choices, attempt, heldOut.Compare(attempt, usual));
        }

        bool isNews = isStrained && choices.ModelError is null;
        return isNews ? choices with { IsStrained = true, Warnings = [.. choices.Warnings, Strain] } : choices;
    }

    /// <summary>Each channel's choices for the method that did best on them all.</summary>
    public static Choices[] Decide(RestoreTask task, Choices[] channels)
    {
        Method? winner = Winner(task, channels);
        Method? linear = IsMisled(channels) ? null : Array.Find(task.Rivals, rival => rival.IsLinear);
        return Array.ConvertAll(channels, choices =>
        {
            Choices? won = EntryOf(winner, choices);
            double? lead = (won?[SizeName] ?? 0) - EntryOf(linear, choices)?[SizeName];
            return (won ?? choices) with
            {
                LeadOverLinear = lead,
                Warnings = choices.Warnings,
                WasTested = choices.WasTested,
                FramesAreAlike = choices.FramesAreAlike,
            };
        });
    }

    /// <summary>Null if the channel's PSF is not open to the test, or passes it.</summary>
    private static double? NarrowerScale(Tuner tuner, HeldOut heldOut, Attempt given)
    {
        Method method = tuner.Method;
        if (method.IsLinear || given.Choices.PsfScale is not null || !tuner.Observation.MayNarrow(tuner.Channel))
            return null;
        if (given.Choices.ModelError is null)
            return Narrowing.Find(method, heldOut, given);

        // The noise that stands in for a model's error would hide its cause.
        Tuner trusting = tuner.Trusting();
        Choices first = method.Choose(trusting);
        HeldOut? exact = HeldOut.Of(trusting, first);
        return exact?.Best(method, first) is { } attempt ? Narrowing.Find(method, exact, attempt) : null;
    }

    /// <summary>Some choices, and apart from them those of a rival, with its lead over the usual method.</summary>
    private static Choices WithEntry(Choices choices, Attempt rival, Advantage lead) => double.IsFinite(lead.Size + lead.Variance)
        ? choices.WithGroup($"{rival.Choices.Method}", rival.Choices.With(SizeName, lead.Size).With(VarianceName, lead.Variance))
        : choices;

    private static Choices? EntryOf(Method? rival, Choices choices) => rival is null ? null : choices.Group($"{rival.Kind}");

    /// <summary>With a PSF that does not fit, a filter predicts best by ringing, so its score says nothing.</summary>
    private static bool IsMisled(Choices[] channels) =>
        Array.Exists(channels, choices => choices.ModelError > 0 || choices.IsStrained);

    /// <summary>Null if the usual method stays.</summary>
    private static Method? Winner(RestoreTask task, Choices[] channels)
    {
        double credit = task.Method.Credit;
        Method? winner = null;
        double best = double.NegativeInfinity;
        foreach (Method rival in task.Rivals)
        {
            Choices[] entries = [.. channels.Select(choices => EntryOf(rival, choices)).OfType<Choices>()];
            if (entries.Length < channels.Length)
                continue;
            double size = entries.Average(entry => entry[SizeName] ?? 0);
            double variance = entries.Average(entry => entry[VarianceName] ?? 0) / entries.Length;
            bool isAhead = size > credit && (credit == 0 || new Advantage(size, variance).IsClear);
            bool isBeaten = -size > rival.Credit && new Advantage(-size, variance).IsClear;
            bool wins = rival.IsFavoured || rival.Refines ? !isBeaten : isAhead && !IsMisled(channels);
            if (wins && size > best)
            {
                winner = rival;
                best = size;
            }
        }

        return winner;
    }
}
