namespace Imaging;

/// <summary>
/// Finds a PSF that is too wide. It cannot pass the data's finest detail, so a method sharpens without end, and still predicts
/// held-out data worse than it does with a narrower PSF. One that is too narrow can explain any data, and does not show.
/// </summary>
internal static class Narrowing
{
    /// <summary>The standard errors by which the tested scale must lead.</summary>
    private const double EarlyStopSignificance = 2.5, PriorSignificance = 3;

    /// <summary>In dim data a method gains up to this <see cref="Advantage"/> from any narrower PSF, by smoothing more.</summary>
    private const double EarlyStopLead = 0.01, PriorLead = 0.025;

    /// <summary>Only this scale is tried on a PSF that fits.</summary>
    private const double TestedScale = 0.75;

    private static readonly double[] Scales = [0.87, TestedScale, 0.65, 0.56, 0.49, 0.42, 0.36];

    /// <summary>The scale at which a channel's PSF predicts best; null unless that is clearly narrower.</summary>
    /// <param name="method">The method that suits the scene.</param>
    /// <param name="heldOut">Its trials, to which no error of the model has been added.</param>
    /// <param name="given">Its best attempt with the PSF as it is.</param>
    public static double? Find(Method method, HeldOut heldOut, Attempt given)
    {
        if (At(TestedScale) is not { } narrower || !LeadsClearly(method, heldOut, narrower, given))
            return null;
        IEnumerable<Attempt> series = Scales.Select(scale => scale == TestedScale ? narrower : At(scale)).OfType<Attempt>();
        return heldOut.Best(series, favoursFirst: false)?.Choices.PsfScale;

        Attempt? At(double scale) => heldOut.Best(method, given.Choices with { PsfScale = scale });
    }

    public static string Warning(double scale) =>
        Invariant($"The PSF does not fit: it is too wide. At {scale} of its size it predicts held-out data clearly better, ")
        + "so that was used instead. To keep its size, give --psf-scale 1.";

    private static bool LeadsClearly(Method method, HeldOut heldOut, Attempt narrower, Attempt given)
    {
        Advantage lead = heldOut.Compare(narrower, given);
        if (!method.ChoosesItsSteps)
            return lead.Size > PriorLead && lead.Exceeds(PriorSignificance);

        // An early stop has no prior to tell it what the blur hides, so it shows the fault best in the data itself.
        Advantage inData = heldOut.Compare(narrower.Closest!, given.Closest!, asData: true);
        if (lead.Size <= EarlyStopLead || !inData.Exceeds(EarlyStopSignificance))
            return false;

        // It also reaches bare points sooner through a narrower PSF. An exact one catches up on those if it is given time.
        Attempt last = method.Attempts(heldOut, given.Choices).TakeWhile(_ => !heldOut.IsCancelled).LastOrDefault(given);
        return heldOut.WhereBright(given.Closest!).Compare(narrower.Closest!, last, asData: true).Exceeds(1);
    }
}
