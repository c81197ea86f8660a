namespace Imaging;

/// <summary>
/// Finds what is not known of a channel's sensor from its data, and decides whether the data counts photons at all.
/// </summary>
/// <param name="picture">A real array, with NaN where it says nothing.</param>
/// <param name="region">One channel's part of it.</param>
internal sealed class SensorFit(NdArray picture, Patch region)
{
    // Texture makes Gaussian noise look as if it grew with the level. These bounds told the two apart on photographs, stars,
    // cells and text: the slope over its error, the variance's growth, the blocks' scatter, and the worst level's miss.
    private const double LeastSignificance = 4, LeastSpan = 2, MostScatter = 0.15, LargestMiss = 1.4;

    /// <summary>
    /// A variance that grows this much is a gain's even if the line misses, since every bright block may hold detail.
    /// </summary>
    private const double WideSpan = 6;

    /// <summary>Data whose variance vanishes within this many standard errors of zero is taken for bare counts.</summary>
    private const double BareLevel = 3;

    /// <summary>
    /// A block whose low frequencies have less than this many times the power of its high ones holds mostly noise.
    /// </summary>
    private const double WhiteRatio = 2;

    /// <summary>Uneven noise is this many times that of the flattest areas: on average, and in this share of blocks.</summary>
    private const double UnevenRatio = 2, LeastLoud = 0.1;

    private const int FewestBlocks = 100;

    private Sensor? estimate;
    private NoiseLevel? evenNoise;

    /// <summary>The standard error of the offset that <see cref="Complete"/> has estimated, if it has.</summary>
    public double? OffsetError { get; private set; }

    /// <summary>The noise, if it is taken to be the same at every level.</summary>
    public NoiseLevel EvenNoise => evenNoise ??= NoiseLevel.Of(picture, region);

    /// <summary>A sensor that is given needs no blocks.</summary>
    private NoiseBlocks Source => field ??= new(picture, region) { IsForSensor = true };

    private List<BlockPowers> Unsorted => field ??= Source.All();

    /// <summary>By their means.</summary>
    private BlockPowers[] Blocks => field ??= [.. Unsorted.OrderBy(block => block.Mean)];

    /// <summary>The sensor, with no help.</summary>
    public Sensor Estimate() => estimate ??= From(gain: null, offset: null, readNoise: null, mustCount: false);

    /// <summary>The sensor, with what the options and their frames say of it.</summary>
    public Sensor Complete(RestoreOptions options, int channel)
    {
        SensorFrames? frames = options.FramesOf(channel);
        double? gain = options.Gain[channel] ?? frames?.Gain;
        double? offset = options.Offset[channel] ?? frames?.Offset;
        double? readNoise = options.ReadNoise[channel] ?? frames?.ReadNoise;
        bool mustCount = options.Noise == NoiseModel.Poisson;
        bool isUnaided = (gain, offset, readNoise) is (null, null, null) && !mustCount;
        return isUnaided ? Estimate() : From(gain, offset, readNoise, mustCount);
    }

    /// <summary>The deviation of the noise beyond one level of it; zero unless much of the picture has far more.</summary>
    public double NoiseBeyond(double even)
    {
        double[] powers = [.. Blocks.Where(HoldsMostlyNoise).Select(block => block.High)];
        double loud = Math.Pow(UnevenRatio * even, 2);
        bool isUneven = powers.Count(power => power > loud) > LeastLoud * Blocks.Length && powers.Average() > loud;
        return isUneven ? Math.Sqrt(powers.Average() - (even * even)) : 0;
    }

    /// <summary>A thin streak of light can be as white as noise, but is skewed.</summary>
    private static bool HoldsMostlyNoise(BlockPowers block) =>
        block.Low / BlockPowers.LowCount < WhiteRatio * block.High && Math.Abs(block.Third) < Math.Pow(block.High, 1.5);

    private Sensor From(double? gain, double? offset, double? readNoise, bool mustCount)
    {
        OffsetError = null;
        if ((gain, offset, readNoise) is ({ } g, { } o, { } r))
            return new(g, o, r);
        if ((gain, offset, readNoise) is (null, null, null) && Counter() is { } counter)
            return counter;
        VarianceLine? line = gain == 0 ? null : LineFor(gain, offset, readNoise, mustCount);
        if (line is { Gain: > 0 })
            return FromLine(line, gain ?? Rounded(line.Gain), offset, readNoise);
        if (gain > 0)
            return new(gain.Value, offset ?? 0, readNoise ?? 0);
        return new(0, offset ?? 0, readNoise ?? EvenNoise.Sigma);
    }

    /// <summary>To four digits, which a command can spell out.</summary>
    private static double Rounded(double value) => Digits.Round(value, 4);

    private static bool Convinces(VarianceLine line) =>
        line.Gain > LeastSignificance * line.GainError && line.Span > LeastSpan && line.Scatter < MostScatter
        && !line.RestsOnPoints();

    private Sensor? Counter()
    {
        if (Blocks.Length < FewestBlocks)
            return null;
        using NdArray values = Patch.LengthOf(region.Shape) == picture.Length
            ? picture.Reshape(picture.Space)
            : picture.Slice(region.Start, region.Shape);
        return WholePhotons.Find(values, Blocks);
    }

    private VarianceLine NewLine() => new(Blocks, Patch.LengthOf(region.Shape));

    /// <summary>Its blocks are all busy, so their line counts only if their detail is smooth and all agree with it.</summary>
    private VarianceLine? SmallSpecimen()
    {
        VarianceLine? line = SpecimenLine.Of(Source, Unsorted, Patch.LengthOf(region.Shape));
        return line is { IsSharp: false } && Convinces(line) && line.WorstMiss() <= LargestMiss ? line : null;
    }

    /// <summary>Null if the data shows no gain, and nothing says where a line must start.</summary>
    private VarianceLine? LineFor(double? gain, double? offset, double? readNoise, bool mustCount)
    {
        if (Blocks.Length < FewestBlocks)
            return null;
        if (gain is { } slope)
            return NewLine().WithSlope(slope);

        VarianceLine free = SmallSpecimen() ?? NewLine().Free();
        bool misses = free.WorstMiss() > LargestMiss;
        if (Convinces(free) && misses && free.Span > WideSpan)
            return NewLine().WithSlope(free.LeastSlope());
        if (!Convinces(free) || misses)
        {
            bool hasAnchor = mustCount || (offset, readNoise) is (not null, not null);
            return hasAnchor ? NewLine().Through(offset ?? 0, Math.Pow(readNoise ?? 0, 2)) : null;
        }

        return offset is null && readNoise is null && IsBare(free) ? NewLine().Through(0, 0) : free;
    }

    /// <summary>The darkest blocks of sparse counts pin the level to a small part of a photon, but no closer than that.</summary>
    private static bool IsBare(VarianceLine line) => Math.Abs(line.Level) < (BareLevel * line.LevelError) + (0.005 * line.Gain);

    private Sensor FromLine(VarianceLine line, double gain, double? offset, double? readNoise)
    {
        double level = IsBare(line) ? 0 : Math.Min(line.Level, line.HighestOffset);
        if (offset is null && readNoise is { } deviation)
            offset = level + (deviation * deviation / gain);
        if (offset is null)
        {
            // An offset that is too high would cut off light, while one that is too low costs little.
            OffsetError = line.OffsetError;
            bool showsReadNoise =
                line.Offset - level > Math.Max(BareLevel * line.OffsetError, VarianceLine.LeastReadVariance * gain);
            double likeliest = Math.Min(showsReadNoise ? line.Offset : 0, line.HighestOffset);
            offset = Digits.RoundBeside(Math.Max(level, likeliest), gain, 4);
            level = likeliest > level ? level : offset.Value;
        }

        return new(gain, offset.Value, readNoise ?? Rounded(Math.Sqrt(gain * Math.Max(0, offset.Value - level))));
    }
}
