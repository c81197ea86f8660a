namespace Imaging;

/// <summary>The sections of one region's checkpoint. Without a checkpoint it recalls nothing and keeps nothing.</summary>
internal sealed class RegionJournal
{
    private const string Calibration = "calibration", Network = "network";

    /// <summary>Opens the file, and takes in the data with the calibration that the file holds.</summary>
    public RegionJournal(RestoreTask task, NdArray data, Checkpoint? checkpoint, Choices? given, Resumption resumption)
    {
        Choices known = given ?? Imaging.Choices.None;
        if (checkpoint is null)
        {
            Observation = task.Observe(data, known);
            return;
        }

        // Version 1 knew its job by the data as it is observed, and held no calibration.
        Observation? seen = null;
        bool OwnsFirstVersion(string key)
        {
            known = known with { IsAsReleased = true };
            seen = task.Observe(data, known);
            if (key == FirstVersion.Key(seen, given))
                return true;

            // A scan's corrections differ between devices in their last bits, and the CPU may have written the file.
            return !data.Device.IsHost && key == FirstVersion.Key(task.Observe(data.OnHost(), known), given);
        }

        Journal = new Journal(checkpoint, JobKey.Of(task, data, given), OwnsFirstVersion);
        Observation = seen ?? task.Observe(data, Journal.Recall(Calibration, ReadChoices) ?? known);
        Journal.Keep(Calibration, file => file.Write(Observation.Calibration));

        HashSet<string> sections = [Network, Driver.Section, WeightTrials.Section];
        for (int index = 0; Journal.Resumes && index < Observation.Stack.Pictures; index++)
            sections.UnionWith([ChoiceSection(index), PictureSection(index), ResidualSection(index), ErrorSection(index)]);
        Journal.Expect(sections.Contains);
        if (Journal.Resumes)
            resumption.Begin();
        Identify(task, Journal, resumption);
    }

    public Journal? Journal { get; }

    public Observation Observation { get; }

    public IReadOnlyList<string> Warnings => Journal?.Warnings ?? [];

    /// <summary>The choices of a channel or a picture: the earlier run's, or else new ones.</summary>
    public Choices Choices(int index, Func<Choices> choose)
    {
        Choices choices = Journal?.Recall(ChoiceSection(index), ReadChoices) ?? choose();
        Journal?.Keep(ChoiceSection(index), file => file.Write(choices));
        return choices;
    }

    /// <summary>A picture that the earlier run finished, if it did.</summary>
    public Result? Picture(int index) =>
        Journal?.Recall(PictureSection(index), file => file.ReadResult(Observation.Stack.PictureSpace(Observation.Unknown)));

    public void KeepPicture(int index, Func<Result> result) => Journal?.Keep(PictureSection(index), file => file.Write(result()));

    /// <summary>A picture's residuals: those that the earlier run measured, or else these.</summary>
    public Residuals? Residuals(int index, Residuals? measured)
    {
        Residuals? residuals = Journal?.Recall(ResidualSection(index), Imaging.Residuals.Read) ?? measured;
        if (residuals is not null)
            Journal?.Keep(ResidualSection(index), residuals.Write);
        return residuals;
    }

    /// <summary>The error map of a picture that the earlier run finished.</summary>
    public NdArray Errors(int index, Space space)
    {
        NdArray map = NdArray.Uninitialized(space);
        return Journal!.Restore(ErrorSection(index), file => Stored.Require(file.ReadInto(map))) ? map : throw Journal.Foreign();
    }

    public void KeepErrors(int index, Func<NdArray> map) => Journal?.Keep(ErrorSection(index), file =>
    {
        using NdArray own = map();
        file.Write(own);
    });

    private static string ErrorSection(int index) => $"errors {index}";

    private static string ResidualSection(int index) => $"residuals {index}";

    private static string ChoiceSection(int index) => $"choice {index}";

    private static string PictureSection(int index) => $"picture {index}";

    /// <summary>Says what the key could not settle: a denoiser that has no identity, or another edition of the network.</summary>
    private static void Identify(RestoreTask task, Journal journal, Resumption resumption)
    {
        if (task.Method.CallsNetwork(task.Options))
        {
            uint earlier = Resumption.ShippedNetwork;
            journal.Restore(Network, file => earlier = file.ReadUInt32());
            journal.Keep(Network, file => file.Write(Resumption.ShippedNetwork));
            if (earlier != Resumption.ShippedNetwork)
                resumption.ChangeNetwork();
        }
        else if (task.Method.DenoiserOf(task.Options) is { } denoiser
            && (journal.IsFirstVersion || (journal.Resumes && denoiser.Identity is null)))
        {
            resumption.DoubtDenoiser();
        }
    }

    private Choices ReadChoices(BinaryReader file) => file.ReadChoices(Journal!.IsFirstVersion);
}
