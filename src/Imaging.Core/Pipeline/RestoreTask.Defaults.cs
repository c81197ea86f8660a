namespace Imaging;

// What a task does of its own accord: model its sensor, mend bad samples, and try other methods than its usual one.
public abstract partial class RestoreTask
{
    /// <summary>Whether its data is a sensor's counts as they are. It is asked while the task is being made.</summary>
    internal virtual bool HasSensor => false;

    /// <summary>Whether its results are held against the data.</summary>
    internal virtual bool JudgesItself => HasSensor;

    /// <summary>The scan of skewed data, whose neighbours in space are not those along its first axis.</summary>
    internal virtual Skew? Scan => null;

    /// <summary>
    /// The methods that may replace its own, if that was left to the default. Only one that refines it takes more memory or
    /// reach.
    /// </summary>
    internal Method[] Rivals =>
        field ??= IsDefault ? [.. RivalKinds.Select(OfKind).Where(rival => !(rival.Refines && Options.IsFrugal))] : [];

    /// <summary>The method for whose memory, reach and cost it plans: its own, unless a rival refines that.</summary>
    internal Method Dearest => Array.Find(Rivals, rival => rival.Refines) ?? Method;

    /// <summary>
    /// What is done about bad samples. A fixed objective keeps them, but only a given λ is trusted not to care.
    /// </summary>
    internal Treatment Treatment
    {
        get
        {
            if (!FindsBadSamples || Options.MendsBadSamples == false)
                return Treatment.None;
            if (Options.MendsBadSamples == true || !AnyChannel(channel => !IsFree(channel)))
                return Treatment.Mend;
            bool isExpert = ChannelSetting.Lambda.IsGiven(Options) && Method.DenoiserOf(Options) is null;
            return isExpert || Options.Noise == NoiseModel.Impulse ? Treatment.None : Treatment.Notice;
        }
    }

    /// <summary>Those of its <see cref="Rivals"/>, in the order in which they are tried.</summary>
    private protected virtual RestoreMethod[] RivalKinds => [];

    private protected virtual bool FindsBadSamples => JudgesItself;

    private bool IsDefault => (Options.KeepsDefault || Options is { Method: null, Denoiser: null })
        && !ChannelSetting.Width.IsGiven(Options) && !AnyChannel(channel => !IsFree(channel));

    /// <summary>Plans it. If only the rival that refines its method has no room, it is planned without that.</summary>
    internal T Planned<T>(Func<RestoreTask, T> plan)
    {
        try
        {
            return plan(this);
        }
        catch (InsufficientMemoryException) when (Dearest != Method)
        {
            return plan(With(Options with { IsFrugal = true }));
        }
    }

    /// <summary>Its own method, or the rival that some choices name.</summary>
    internal Method MethodFor(Choices choices) => choices.Method is { } kind ? OfKind(kind) : Method;

    /// <summary>The least shape of a box on which a channel's methods can be tried; null for any.</summary>
    internal virtual long[]? LeastTrial(int channel) => null;

    /// <summary>The <see cref="Extent"/> of such a box, whose model may be smaller than a tile's.</summary>
    internal virtual long TrialExtent(Space box) => Extent(box);

    /// <summary>Whether a channel's objective is left to the defaults.</summary>
    internal virtual bool IsFree(int channel) => Options.IsFree(channel);

    /// <summary>The <see cref="LoneSamples.Steepness"/> of a channel's points.</summary>
    internal virtual double Steepness(int channel) => LoneSamples.AnyOptics;

    /// <summary>Corrects some pixels by the sensor's frames, and finds their bad samples.</summary>
    /// <param name="data">In the space <see cref="Data"/>, on any device.</param>
    /// <param name="known">What a sample or an earlier run has calibrated.</param>
    /// <param name="hasHoles">Whether a NaN is the task's to fill.</param>
    private protected Exposure Expose(NdArray data, Choices known, bool hasHoles = false) => new Exposure(data, Options, known)
    {
        Treatment = known.IsAsReleased ? Treatment.None : Treatment,
        Steepness = Steepness,
        HasHoles = hasHoles,
        Scan = Scan,
        KeepsShape = HasSensor && DataIsPicture && ResultSpace.Length == Data.Length,
    }.Develop();

    private bool LacksSensor(int channel) => HasSensor && Options.GivesSensor(channel)
        && Array.Exists(ChannelSetting.OfSensor, setting => setting.Get(Options)[channel] is null);

    private Method OfKind(RestoreMethod kind) =>
        Array.Find(offered, method => method.Kind == kind) ?? throw new InvalidDataException($"The task has no method {kind}.");
}
