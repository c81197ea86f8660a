namespace Imaging;

/// <summary>A task with its pixels: the forward model of any part of them, and what they say of the noise.</summary>
internal abstract partial class Observation
{
    /// <param name="task">The task.</param>
    /// <param name="data">The pixels as they are solved, after any correction.</param>
    /// <param name="timeAxes">Their batch axes along which channels repeat; by default those of the options.</param>
    protected Observation(RestoreTask task, NdArray data, IReadOnlyList<int>? timeAxes = null)
    {
        Task = task;
        Data = data;
        TimeAxes = timeAxes ?? task.Options.TimeAxes;
        Stack = timeAxes is null ? task.Options.StackOf(data.Space) : new PictureStack(data.Space, timeAxes);
        Unknown = task.Unknown.To(data.Device);
    }

    /// <summary>For the pixels of a sensor.</summary>
    /// <param name="task">The task.</param>
    /// <param name="exposure">The pixels.</param>
    /// <param name="known">What a sample or an earlier run has calibrated.</param>
    /// <param name="data">The pixels as they are solved; by default the exposure's.</param>
    protected Observation(RestoreTask task, Exposure exposure, Choices known, NdArray? data = null)
        : this(task, data ?? exposure.Values)
    {
        Exposure = exposure;
        IsTrial = known.IsTrial;
        Calibration = new() { IsAsReleased = known.IsAsReleased };
        Warnings.AddRange(exposure.Warnings);
    }

    public RestoreTask Task { get; }

    public RestoreOptions Options => Task.Options;

    public NdArray Data { get; }

    public IReadOnlyList<int> TimeAxes { get; }

    public PictureStack Stack { get; }

    /// <summary>The result of all its pictures, on the data's device.</summary>
    public Space Unknown { get; }

    /// <summary>What it has found out about the instrument, for the other regions and for a run that resumes.</summary>
    public Choices Calibration { get; protected init; } = Choices.None;

    /// <summary>Doubts about these pixels.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>A doubt that counts only if every region of the job has it.</summary>
    public string? WarningIfEverywhere { get; protected init; }

    /// <summary>The task's key as version 1 of the checkpoint had it.</summary>
    public virtual IEnumerable<object?> FirstVersionKey => Task.Key;

    /// <summary>The array in which the noise is measured.</summary>
    public virtual NdArray Measured => Data;

    /// <summary>Whether noise that is stronger at coarse scales can be told from the picture. After a blur it cannot.</summary>
    public virtual bool SeesCoarseNoise => false;

    /// <summary>The noise's level in the result over that in the data.</summary>
    public virtual double NoiseScale => 1;

    /// <summary>The tolerance of the solves in a search for λ.</summary>
    public virtual double TrialTolerance => WeightProblem.UsualTolerance;

    /// <summary>The standard deviation of an array's real numbers.</summary>
    public static double Contrast(NdArray values) => FirstGuess.Contrast(values);

    public static ArgumentException NothingKnown() =>
        new("A picture has no known sample to fill the others from. Check the mask.");

    /// <summary>The problem of one picture, or of a crop of it for a trial.</summary>
    /// <param name="region">The part of the data.</param>
    /// <param name="choices">What is settled so far.</param>
    /// <param name="initial">The caller's start, in the unknown's units.</param>
    public abstract Formulation Formulate(Patch region, Choices choices, NdArray? initial);

    /// <summary>The problem of one picture as it is finally solved.</summary>
    public virtual Formulation Pose(Patch picture, Choices choices, NdArray? initial) => Formulate(picture, choices, initial);

    /// <summary>A picture's data and model alone.</summary>
    public virtual (NdArray Data, LinearOperator Model) Equations(Patch picture) =>
        throw new NotSupportedException("This task offers no method of least squares.");

    /// <summary>A picture by the model's inversion formula.</summary>
    public virtual NdArray Invert(Patch picture) => throw new NotSupportedException("This task has no inversion formula.");

    /// <summary>Makes the automatic choices for a channel, on some of its pictures.</summary>
    public virtual Choices Choose(int channel, Patch region, Journal? journal) =>
        Contest.Enter(new Tuner(this, channel, region, journal));

    /// <summary>What is settled before the noise and λ.</summary>
    public virtual Choices Known(int channel, Patch region) => new() { Sigma = Options.Sigma[channel] };

    /// <summary>What is <see cref="Known"/>, with what the data's spectrum and noise say against the model.</summary>
    public virtual Choices Checked(int channel, Patch region, Choices known) => known;

    /// <summary>Whether held-out data may choose a channel's <see cref="Choices.PsfScale"/>.</summary>
    public virtual bool MayNarrow(int channel) => false;

    public virtual NoiseLevel MeasureNoise(Patch region) =>
        Task.HasSensor ? Exposure!.FitOf(region).EvenNoise : NoiseLevel.Of(Measured, region);

    /// <summary>Whether what was measured as noise may be the signal itself, as in data that is not a picture.</summary>
    public virtual bool MayBeSignal(NoiseLevel measured, Patch region) => false;

    /// <summary>The first λ beside a squared error.</summary>
    public virtual double FirstWeight(int channel, Patch region, NoiseLevel noise, Method method) =>
        AutomaticWeight.Denoising(Data.Space, noise);

    /// <summary>The first λ beside an absolute error.</summary>
    public virtual double ImpulseWeight(int channel) => AutomaticWeight.Impulse(Data.Space, sharpness: 1);

    /// <summary>The parts of a channel's region on which a weight is tried.</summary>
    public virtual IReadOnlyList<Patch> TrialParts(int channel, Patch region) =>
        Task.TriesCrops ? TrialCrops.Of(Measured, region, Task.LeastCrop(channel)) : [Stack.MiddlePicture(region)];

    public virtual double MeanOf(Patch region)
    {
        using NdArray part = Measured.RequireReal("Poisson noise").Slice(region.Start, region.Shape);
        return part.Mean();
    }

    /// <summary>A picture of the result in the unknown's units, if those differ. It can be disposed.</summary>
    public virtual NdArray ToUnknown(NdArray picture) => picture.Reshape(picture.Space);

    /// <summary>The same for a level of the data.</summary>
    public virtual double ToUnknown(double level, Choices choices) => level;

    /// <summary>Turns a solved picture into the result, in place.</summary>
    public virtual void Finish(NdArray solution)
    {
    }

    /// <summary>Does that, and corrects it by the sensor's frames, so that it is as the caller gets it.</summary>
    public void Deliver(NdArray solution, Patch picture, Choices choices)
    {
        Exposure?.Finish(solution, picture, level => ToUnknown(level, choices));
        Finish(solution);
    }

    /// <summary>Sees a picture's solver before its first step.</summary>
    public virtual void Starting(Solver solver, Patch picture)
    {
    }

    /// <inheritdoc cref="Reconstruction.Misfit"/>
    public virtual NdArray? Misfit(Patch picture, Choices choices, NdArray solution)
    {
        Formulation problem = Formulate(picture, choices with { Sensor = null }, ToUnknown(solution));
        return problem.Misfit(problem.Start!);
    }

    /// <summary>A part of an array with the data's batch axes, on the data's device. It can be disposed.</summary>
    public NdArray PartOf(NdArray array, Patch region)
    {
        Space space = array.Space.WithShape(region.Shape).To(Data.Device);
        if (StandInFor(array) is { } other)
            return other.Reshape(space);
        bool isThere = array.Device == Data.Device || (array.Device.IsHost && Data.Device.IsHost);
        if (isThere && space.Length == array.Length)
            return array.Reshape(array.Space.To(Data.Device));
        NdArray part = NdArray.Uninitialized(space);
        using NdArray slice = array.Slice(region.Start, region.Shape);
        slice.CopyTo(part);
        return part;
    }
}
