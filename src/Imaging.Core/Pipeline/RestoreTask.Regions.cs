namespace Imaging;

// What the runner must know to cut a task into regions, and to tell what each takes.
public abstract partial class RestoreTask
{
    /// <summary>
    /// Whether its options suit a <see cref="TiledJob"/>, which takes no start, misfit, time limit or tuning of each picture.
    /// </summary>
    public bool AllowsTiles => Options is { Initial: null, KeepMisfit: false, TimeLimit: null, TuneEach: false };

    /// <summary>Whether its model must be calibrated on a sample of the data, even if nothing is left to choose.</summary>
    internal virtual bool Calibrates => false;

    /// <summary>The most boxes from all over the data that may be stacked as its sample.</summary>
    internal virtual int SampleBoxes => 16;

    /// <summary>Whether a weight is tried on crops. If not, it is tried on one whole picture.</summary>
    internal virtual bool TriesCrops => true;

    /// <summary>Whether the data may be anything, so that a fit must confirm the noise that is measured in it.</summary>
    internal virtual bool MayBeNoPicture => false;

    /// <summary>For each axis of the data, how far tiles must overlap; null where there may be no cut.</summary>
    internal long?[] Halos() => Halos(Dearest.Reach(Options));

    /// <summary>The same, for a method that reaches some samples far in the result.</summary>
    internal long?[] Halos(long reach) => [.. Enumerable.Range(0, Data.Rank).Select(axis => Halo(axis, reach))];

    /// <summary>How far a cut along an axis of the data is felt. By default the model forbids every cut.</summary>
    /// <param name="axis">Any but a batch axis.</param>
    /// <param name="reach">How far the method feels it, in the result's samples.</param>
    internal virtual long? Halo(int axis, long reach) => null;

    /// <summary>A bound on that, for a task whose model may be too large to compute.</summary>
    internal virtual long? WidestHalo(int axis, long reach) => Halo(axis, reach);

    /// <summary>The part of the result that a region of the data gives.</summary>
    internal virtual Patch ToResult(Patch region) => region;

    /// <summary>The same task for a tile or a sample. One with arrays that go with the data takes their parts.</summary>
    internal virtual RestoreTask Narrow(Excerpt part) => With(part.Space, OptionsFor(part));

    /// <summary>Checks some pixels, and gives them with NaN where they say nothing. That can be disposed.</summary>
    internal virtual NdArray Screen(NdArray data) => Expose(data, Choices.None).Weighed.Reshape(data.Space);

    /// <summary>The least shape of a crop on which a channel's weight can be tried; null for any.</summary>
    internal virtual long[]? LeastCrop(int channel) => null;

    /// <summary>How many pictures are solved apart in a region of the data.</summary>
    internal virtual long PicturesIn(Space region) => region.Length / Layout.PictureSpace(region).Length;

    /// <summary>The unknown of one of those pictures, with any margins.</summary>
    internal virtual Space Frame(Space region) => Layout.PictureSpace(region);

    /// <summary>The bytes of which a solver holds some multiple, for one of those pictures.</summary>
    internal virtual long Extent(Space region) => Frame(region).Bytes;

    /// <summary>The memory of a calibration that its <see cref="Miniature"/> leaves out.</summary>
    internal virtual long CalibrationBytes(Space region) => 0;

    /// <summary>
    /// A task with the same structure that takes no time, on which memory is measured and kernels are compiled.
    /// </summary>
    /// <param name="like">One picture of the data, made small, on the device that is to solve it.</param>
    /// <param name="options">They suit one channel.</param>
    internal virtual RestoreTask Miniature(Space like, RestoreOptions options) => With(like, options);

    /// <summary>The options of one channel, with the method settled, and without what belongs to the whole job.</summary>
    internal RestoreOptions OptionsFor(int channel)
    {
        RestoreOptions own = Options with
        {
            Method = Method.Kind,
            KeepsDefault = Rivals.Length > 0,
            Frames = Options.FramesOf(channel) is { } frames ? [frames] : [],
            Iterations = new([Options.Iterations[channel]]),
            TimeAxes = [],
            Initial = null,
            Checkpoint = null,
            Progress = null,
        };
        foreach (ChannelSetting setting in Settings)
            own = setting.Set(own, new([setting.Get(Options)[channel]]));
        return own;
    }

    private protected RestoreOptions OptionsFor(Excerpt part) => OptionsFor(part.Channel) with
    {
        TimeAxes = part.TimeAxes,
        Frames = !part.IsTrial && Options.FramesOf(part.Channel) is { } frames ? [frames.Within(part)] : [],
        MendsBadSamples = part.IsTrial ? true : Options.MendsBadSamples,
    };

    /// <summary>A halo along a space axis, and none along another.</summary>
    private protected long? AlongSpace(int axis, long halo) => Data.Axes[axis].Role == AxisRole.Space ? halo : null;
}
