namespace Imaging;

/// <summary>
/// One kind of reconstruction, set up for data of one shape. It is made without pixels, so its options are checked and its cost
/// and memory are known before a file is read. <see cref="Run"/> solves it in one piece, and a <see cref="TiledJob"/> in tiles.
/// </summary>
public abstract partial class RestoreTask
{
    /// <summary>The <see cref="Cost"/> of a step through the FFT, on a grown frame.</summary>
    private protected const double FourierStep = 20;

    private readonly Method[] offered;

    /// <param name="data">The space of the measurements.</param>
    /// <param name="options">They are checked against it.</param>
    /// <param name="usual">The method unless the options name one, or a denoiser.</param>
    /// <param name="offered">The methods that suit the task, each with its stopping rule.</param>
    /// <param name="ownSettings">Its options with a value for each channel, besides those of every task.</param>
    private protected RestoreTask(
        Space data, RestoreOptions options, RestoreMethod usual, Method[] offered, params ChannelSetting[] ownSettings)
    {
        Data = data.To(Device.Cpu);
        Options = options;
        Layout = options.StackOf(Data);
        Settings =
            [ChannelSetting.Lambda, ChannelSetting.Sigma, .. ChannelSetting.OfSensor, ChannelSetting.Width, .. ownSettings];
        options.Check(Layout, Settings);
        this.offered = offered;

        RestoreMethod kind = options.Method ?? (options.Denoiser is null ? usual : RestoreMethod.PlugAndPlay);
        Method = Array.Find(offered, method => method.Kind == kind) ?? throw new ArgumentException(
            $"The method must be one of {string.Join(", ", offered.Select(method => $"{method.Kind}"))}, not {kind}.");
        Method.Check(options);
        Refuse.If(ChannelSetting.Width.IsGiven(options) && !Method.HasWidth, "A width applies only to a filter or a denoiser.");
        Refuse.If(
            ChannelSetting.Correlated.IsGiven(options) && !Settings.Contains(ChannelSetting.Correlated),
            "Only denoising allows for correlated noise.");
        Refuse.If(options is { AcrossTime: true, JoinedAxis: null }, "Only denoising works across time.");
        Refuse.If(
            !HasSensor && (options.Frames.Count > 0 || AnyChannel(options.GivesSensor)),
            "A sensor's gain, offset, read noise and frames apply only to pictures that hold its counts, in linear light.");
        Refuse.If(!FindsBadSamples && options.MendsBadSamples == true, "Bad samples can be mended only in real pictures.");
    }

    /// <summary>The space of the measurements, on the CPU.</summary>
    public Space Data { get; }

    /// <summary>The space of the result, on the CPU.</summary>
    public virtual Space ResultSpace => Data;

    /// <summary>The options that it was made with.</summary>
    public RestoreOptions Options { get; }

    /// <summary>
    /// About how much of its work a GPU could take over, which decides whether one pays. The unit is a step of TV denoising on
    /// the data, or about a nanosecond of one CPU core for each real number.
    /// </summary>
    public double Cost => Dearest.Cost(this) * Solves;

    /// <summary>About the memory that its arrays take in one piece, its data included.</summary>
    public long Bytes => new MemoryModel(this).BytesFor(Data);

    /// <summary>Whether it has anything left to choose that <see cref="RestoreSummary.Tuned"/> would hand on.</summary>
    public bool MakesChoices => !Options.TuneEach && HasOpenChannel;

    /// <summary>
    /// The memory that it holds besides the arrays which <see cref="RestoreOptions.Memory"/> limits: that of its
    /// denoiser, its PSF and the arrays of its options.
    /// </summary>
    public long FixedBytes =>
        (Method.DenoiserOf(Options)?.FixedBytes ?? 0) + ModelBytes + Arrays.Sum(array => array.Space.Bytes);

    /// <summary>Whether the data is a picture of the same scene in the same units, unlike a sinogram or k-space.</summary>
    public virtual bool DataIsPicture => true;

    internal Method Method { get; }

    /// <summary>How many times each picture is solved.</summary>
    internal int Solves => Options.Uncertainty ? 1 + ErrorMap.Solves : 1;

    /// <summary>The pictures and channels of <see cref="Data"/>.</summary>
    internal PictureStack Layout { get; }

    internal ChannelSetting[] Settings { get; }

    /// <summary>The arrays of its options, which belong to the caller.</summary>
    internal virtual NdArray[] Companions => field ??= [.. Key.Append(Options.Initial).OfType<NdArray>().Distinct()];

    /// <summary>Those, and the maps of its sensor's frames.</summary>
    internal IEnumerable<NdArray> Arrays => Companions.Concat(Options.Frames.SelectMany(frames => frames.Maps));

    /// <summary>The memory of what it computes once for all regions, such as a PSF.</summary>
    internal virtual long ModelBytes => 0;

    /// <summary>A sentence, after a space, on how a job that is refused for its memory could need less.</summary>
    internal virtual string Thrift => "";

    internal bool HasOpenChannel => AnyChannel(IsOpen);

    /// <summary>The result as it is solved for, with a batch axis for pictures that are solved apart.</summary>
    internal virtual Space Unknown => ResultSpace;

    /// <summary>Doubts that need no pixels.</summary>
    internal virtual IReadOnlyList<string> Warnings => [];

    /// <summary>Lines on what it has <see cref="Settled"/>.</summary>
    internal virtual IReadOnlyList<string> Notes => [];

    /// <summary>The arrays that it has settled, for a result's outputs.</summary>
    internal virtual IEnumerable<(string Name, NdArray Array)> Findings => [];

    /// <summary>
    /// What a checkpoint must know of it besides the data and the options of every task. Stored files hold this, so something
    /// that is added later must add nothing at its default. Its arrays count among its fixed bytes.
    /// </summary>
    internal virtual IEnumerable<object?> Key => [];

    /// <summary>The <see cref="Cost"/> of one step through its model and back.</summary>
    internal virtual double StepCost => 1;

    /// <summary>How a weight is judged unless the options say.</summary>
    internal virtual WeightRule UsualRule => WeightRule.Gcv;

    /// <summary>With fewer samples than this, a search's statistics are noisier than the formula for the weight.</summary>
    internal virtual int FewestSearched => 2048;

    /// <summary>The same task with other options.</summary>
    public RestoreTask With(RestoreOptions options) => With(Data, options);

    /// <summary>Solves it in one piece, on the data's device.</summary>
    /// <param name="data">An array with the shape and element type of <see cref="Data"/>.</param>
    public Reconstruction Run(NdArray data)
    {
        Space placed = Data.To(data.Device);
        bool joinsBlocks = Data.Blocks.IsEmpty && !data.Blocks.IsEmpty;
        placed.Require(joinsBlocks ? data.Space.Reshaped([data.Length]) : data.Space, "The data");
        NdArray shaped = data.Reshape(placed);
        return OneRegion.Run(Settled(ArraySource.From(shaped), data.Device), shaped);
    }

    /// <summary>
    /// Solves a tiny problem of the same kind, so that a device has compiled its kernels. That takes longer than solving a
    /// photograph, and another thread can do it while a file is read.
    /// </summary>
    public void Rehearse(Device device) => Miniatures.Rehearse(this, device);

    /// <summary>The same task for other data and options.</summary>
    internal abstract RestoreTask With(Space data, RestoreOptions options);

    /// <summary>The same task with the model that a checkpoint's key records, where the options leave that open.</summary>
    internal virtual RestoreTask AsRecorded(string key) => this;

    /// <summary>The same task, with those parts of its model taken from the data on which its plan depends.</summary>
    internal virtual RestoreTask Settled(ArraySource data, Device device) => this;

    /// <summary>The PSF that it undoes with each channel's choices, if it has one.</summary>
    internal virtual Psf? PsfFor(IReadOnlyList<Choices> channels) => null;

    /// <summary>Takes in the pixels, checks them and calibrates what is not known yet.</summary>
    /// <param name="data">In the space <see cref="Data"/>, on any device.</param>
    /// <param name="known">What a sample or an earlier run has calibrated.</param>
    internal abstract Observation Observe(NdArray data, Choices known);

    /// <summary>Whether a channel has something left to choose.</summary>
    internal virtual bool IsOpen(int channel) => Method.IsOpen(Options, channel) || Rivals.Length > 0 || LacksSensor(channel);

    /// <summary>The options with each channel's choices filled in.</summary>
    internal virtual RestoreOptions HandOn(IReadOnlyList<Choices> choices)
    {
        RestoreOptions tuned = Options with
        {
            Method = MethodFor(choices[0]).Kind,
            MendsBadSamples = Treatment == Treatment.Mend ? true : Options.MendsBadSamples,
            KeepsDefault = false,
            IsFrugal = false,
            JoinedAxis = null,
            Iterations = new(choices.Select((chosen, channel) => Options.Iterations[channel] ?? chosen.Steps)),
        };
        foreach (ChannelSetting setting in Settings)
            tuned = setting.Set(tuned, new(choices.Select((chosen, channel) => setting.Kept(Options, channel, chosen))));
        return tuned;
    }

    /// <summary>Whether <see cref="HandOn"/> adds anything to the options.</summary>
    internal bool Adds(Choices chosen, int channel) =>
        (Options.Iterations[channel] is null && chosen.Steps is not null) || chosen.WasTested
        || Array.Exists(Settings, setting => setting.Kept(Options, channel, chosen) != setting.Get(Options)[channel]);

    private bool AnyChannel(Func<int, bool> holds) => Enumerable.Range(0, Layout.Channels).Any(holds);

    /// <summary>Refuses a start that does not suit the result. A task calls it once it knows that.</summary>
    private protected void CheckInitial()
    {
        if (Options.Initial is not { } initial)
            return;
        Space given = initial.Space.To(Device.Cpu);
        if (given.Fits(ResultSpace) || given.Fits(Unknown))
            return;
        string fault = given.Type == ResultSpace.Type ? "shapes" : "element types";
        throw new ArgumentException($"The initial array is {given}, but must be {ResultSpace}. The {fault} differ.");
    }
}
