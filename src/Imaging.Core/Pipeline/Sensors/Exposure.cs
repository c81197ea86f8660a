using Imaging.Kernels;

namespace Imaging;

/// <summary>What is done about bad samples.</summary>
internal enum Treatment
{
    /// <summary>Nothing, and NaN is refused.</summary>
    None,

    /// <summary>They are counted, but keep their weight.</summary>
    Notice,

    /// <summary>They get no weight.</summary>
    Mend,
}

/// <summary>A region's pixels, corrected by the sensor's frames, and with their bad samples found.</summary>
/// <param name="raw">The pixels.</param>
/// <param name="options">The frames, and the time axes.</param>
/// <param name="known">Whether the pixels are a trial's, and so have been through this once.</param>
internal sealed class Exposure(NdArray raw, RestoreOptions options, Choices known)
{
    /// <summary>More lone samples than this share are no accidents, but the picture's own or its noise's.</summary>
    private const double MostLone = 0.02;

    /// <summary>
    /// The greatest value is a ceiling if this many samples have it, and some times more than lie just below it.
    /// </summary>
    private const int FewestSaturated = 8, PileUp = 4;

    /// <summary>Holes can hide the rest of an object, so a sample must stand out this many times more beside them.</summary>
    private const double BesideHoles = 4;

    private readonly PictureStack stack = options.StackOf(raw.Space);
    private readonly List<Tally> tallies = [];
    private readonly Dictionary<string, SensorFit> fits = [];

    /// <summary>The pixels, with NaN at the bad ones.</summary>
    public NdArray Marked { get => field ?? raw; private set; }

    /// <summary>The pixels as they are solved. If bad ones are mended, those hold their neighbours' mean.</summary>
    public NdArray Values { get => field ?? raw; private set; }

    public required Treatment Treatment { get; init; }

    /// <summary>Gives a channel's <see cref="LoneSamples.Steepness"/>.</summary>
    public Func<int, double> Steepness { get; init; } = _ => LoneSamples.AnyOptics;

    /// <summary>Whether a NaN is a hole that the task fills, and not a bad sample.</summary>
    public bool HasHoles { get; init; }

    /// <inheritdoc cref="RestoreTask.Scan"/>
    public Skew? Scan { get; init; }

    /// <summary>Whether the result has the data's shape and units, so that <see cref="Finish"/> can correct it.</summary>
    public bool KeepsShape { get; init; }

    /// <summary>The pixels with NaN at those that get no weight.</summary>
    public NdArray Weighed => Treatment == Treatment.Mend ? Marked : Values;

    /// <summary>Whether some samples get no weight.</summary>
    public bool HasGaps => Weighed != Values;

    /// <summary>How many samples are hot, cold or NaN.</summary>
    public long LoneOrMissing => tallies.Sum(tally => tally.Lone + tally.Missing);

    public List<string> Warnings { get; } = [];

    /// <summary>Does the work, once.</summary>
    public Exposure Develop()
    {
        if (raw.Space.IsComplex || (Treatment != Treatment.Mend && !HasHoles))
            RequireNoNaN();
        if (raw.Space.IsComplex)
            return this;
        RequireNoInfinity();
        if (options.Frames.Count > 0 && !known.IsTrial)
            Values = Marked = Corrected();

        for (int channel = 0; channel < stack.Channels && Treatment != Treatment.None; channel++)
            tallies.Add(known.IsTrial ? new() { Ceiling = known.Ceiling } : Search(channel));
        if (Treatment == Treatment.Mend)
            Values = HasHoles ? Marked : Filled(Marked);
        else if (!HasHoles)
            Values = Filled(Values);
        return this;
    }

    /// <summary>The fit of a sensor to some of a channel's pictures, without their bad samples.</summary>
    public SensorFit FitOf(Patch region)
    {
        string key = string.Join(',', [.. region.Start, .. region.Shape]);
        if (fits.Count > stack.Channels)
            fits.Clear();
        return fits.TryGetValue(key, out SensorFit? fit) ? fit : fits[key] = new(Marked, region);
    }

    /// <summary>How many of a channel's samples are hot, cold, saturated or NaN.</summary>
    public long BadSamples(int channel) =>
        tallies is [] ? 0 : tallies[channel].Lone + tallies[channel].Missing + tallies[channel].Saturated;

    /// <summary>The level at which a channel was found to saturate, if bad samples are mended.</summary>
    public double? Ceiling(int channel) => Treatment == Treatment.Mend && tallies is not [] ? tallies[channel].Ceiling : null;

    /// <summary>Takes the smooth part of a flat frame out of a picture's result, and puts its padding back, in place.</summary>
    /// <param name="solution">The result.</param>
    /// <param name="picture">Its place in the data.</param>
    /// <param name="toResult">Gives a level of the data in the result's units.</param>
    public void Finish(NdArray solution, Patch picture, Func<double, double> toResult)
    {
        if (!KeepsShape)
            return;
        int channel = stack.ChannelOf(picture);
        if (options.FramesOf(channel) is { } frames)
            frames.Unshade(solution, picture.From(stack.Channel(channel)), toResult(frames.Offset));
        if (tallies.ElementAtOrDefault(channel)?.Lowest is not { } lowest)
            return;
        using NdArray given = raw.Slice(picture.Start, picture.Shape);
        Padding.PutBack(solution, given, lowest, toResult(0));
    }

    private static long CountNaN(NdArray values) => values.Length - values.Count<IsNumber>(0);

    private void RequireNoNaN()
    {
        try
        {
            raw.RequireFinite("The picture");
        }
        catch (ArgumentException failure) when (!raw.Space.IsComplex && CountNaN(raw) > 0)
        {
            throw new ArgumentException($"{failure.Message} To give NaN no weight, mend it (--bad-samples mend).", failure);
        }
    }

    private void RequireNoInfinity()
    {
        if (raw.IsFinite())
            return;
        using NdArray numbers = Masks.Numbers(raw);
        Masks.Keep(raw, numbers, elsewhere: 0).RequireFinite("The picture").Dispose();
    }

    private NdArray Corrected()
    {
        NdArray all = raw.Like();
        for (int channel = 0; channel < stack.Channels; channel++)
        {
            Patch region = stack.Channel(channel);
            using NdArray part = raw.Slice(region.Start, region.Shape);
            options.FramesOf(channel)!.Correct(part, withShading: !KeepsShape);
            all.SetSlice(region.Start, part);
        }

        return all;
    }

    private Tally Search(int channel)
    {
        Patch region = stack.Channel(channel);
        Sensor sensor = FitOf(region).Estimate();
        NdArray part = stack.Channels == 1 ? Marked : Marked.Slice(region.Start, region.Shape);
        var tally = new Tally { Missing = HasHoles ? 0 : CountNaN(part) - UnscannedPlanes.Samples(part, Scan) };
        if (sensor is { Gain: 0, ReadNoise: 0 })
            return tally;

        if (KeepsShape && Treatment == Treatment.Mend && Padding.BoundIn(part, sensor) is { } lowest)
        {
            using NdArray under = Padding.Under(part, lowest);
            part = Adopt(Masks.Keep(part, 1 - under, elsewhere: double.NaN), region);
            long all = (long)under.Sum(), padding = (long)Padding.Among(under).Sum();
            tally = tally with { Lone = all - padding, Lowest = padding > 0 ? lowest : null };
            if (padding > 0)
                Warnings.Add("Some areas lie far below the sensor's offset. They were taken for padding, and left as they are.");
        }

        double contrast = Masks.Contrast(part) * (HasHoles ? BesideHoles : 1);
        NdArray? marked = LoneSamples.Mark(part, sensor, Steepness(channel), contrast);
        long lone = marked is null ? 0 : CountNaN(marked) - CountNaN(part);
        if (lone > Math.Max(1, MostLone * part.Length))
        {
            Warnings.Add(Invariant($"{100.0 * lone / part.Length:0} % of the samples stand alone, too many to be hot or cold. ")
                + "If they are wild values, choose impulse noise.");
        }
        else if (lone > 0)
        {
            return WithCeiling(tally with { Lone = tally.Lone + lone }, Adopt(marked!, region), sensor);
        }

        marked?.Dispose();
        return WithCeiling(tally, part, sensor);
    }

    /// <summary>Takes a channel's values, with more NaN than before, into <see cref="Marked"/>; and gives them.</summary>
    private NdArray Adopt(NdArray marked, Patch region)
    {
        fits.Clear();
        if (stack.Channels == 1)
            return Marked = marked;
        Marked = Marked == Values ? Values.Copy() : Marked;
        Marked.SetSlice(region.Start, marked);
        return marked;
    }

    private static Tally WithCeiling(Tally tally, NdArray values, Sensor sensor)
    {
        double top = Masks.Greatest(values);
        long saturated = values.Count<RealKernels.Equal>(top);
        if (saturated < FewestSaturated)
            return tally;
        double band = Math.Max(Math.Sqrt(sensor.VarianceAt(top)), 1.5 * sensor.Gain);
        long justBelow = values.Count<IsAbove>(top - band) - saturated;
        bool pilesUp = justBelow > 0 ? saturated > PileUp * justBelow : band > 2 * sensor.Gain;
        return pilesUp ? tally with { Saturated = saturated, Ceiling = top } : tally;
    }

    private NdArray Filled(NdArray marked)
    {
        if (marked.IsFinite())
            return marked;
        if (stack.Pictures == 1)
            return Filled(marked, index: 0);
        NdArray all = marked.Like();
        for (int index = 0; index < stack.Pictures; index++)
        {
            Patch picture = stack.Picture(index);
            using NdArray part = marked.Slice(picture.Start, picture.Shape);
            using NdArray filled = Filled(part, index);
            all.SetSlice(picture.Start, filled);
        }

        return all;
    }

    /// <summary>A picture that is all padding stays as it was given.</summary>
    private NdArray Filled(NdArray marked, int index)
    {
        if (CountNaN(marked) < marked.Length)
            return UnscannedPlanes.Fill(marked, Scan);
        Patch picture = stack.Picture(index);
        NdArray given = raw.Slice(picture.Start, picture.Shape);
        string name = stack.Pictures == 1 ? "The picture" : $"Picture {index + 1} of {stack.Pictures}";
        return given.IsFinite() ? given : throw new ArgumentException($"{name} holds nothing but NaN.");
    }

    /// <summary>What was found in one channel.</summary>
    private sealed record Tally
    {
        /// <summary>The samples that were NaN.</summary>
        public long Missing { get; init; }

        /// <summary>Those that are hot or cold.</summary>
        public long Lone { get; init; }

        /// <summary>Those at the ceiling.</summary>
        public long Saturated { get; init; }

        /// <summary>The level at which the channel saturates, if it does.</summary>
        public double? Ceiling { get; init; }

        /// <summary>The level under which it has padding, if it has.</summary>
        public double? Lowest { get; init; }
    }

    private readonly struct IsNumber : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(x, x, V.Of(1), default);
    }

    private readonly struct IsAbove : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfEqual(x, x, V.IfLess(t, x, V.Of(1), default), default);
    }
}
