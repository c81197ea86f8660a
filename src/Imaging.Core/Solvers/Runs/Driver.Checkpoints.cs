namespace Imaging;

// A run's own section of a checkpoint: the solver's state, and what the driver's decisions depend on.
internal sealed partial class Driver
{
    public const string Section = "run";

    private const double NearShare = 1e-3;

    private Journal? journal;

    /// <summary>The journal of a run that is no part of a larger job, if it has a checkpoint.</summary>
    private Journal? OwnJournal => options.Journal is null ? journal : null;

    /// <summary>Goes on from the checkpoint if there is one, and says whether there was.</summary>
    private bool Resume()
    {
        journal = options.Journal ?? OpenOwnJournal();
        if (journal is null)
            return false;

        // The objective at the start stands for the operators and weights.
        double first = OwnJournal is null ? 0 : solver.Measure().Objective;
        bool resumed = journal.Restore(Section, file => Read(file, first));
        journal.Keep(Section, file => Write(file, first));
        return resumed;
    }

    private Journal? OpenOwnJournal()
    {
        if (options.Checkpoint is not { } checkpoint)
            return null;
        string inputs = string.Join(' ', solver.Inputs.Select(Checksum.Of));
        string run = Invariant($" {options.Tolerance} {options.MeasureEvery} {inputs}");

        // The library may have chosen another solver in release 1.0.0.
        bool IsOwn(string key) =>
            key == solver.Name + run || (solver.Reason is not null && key.EndsWith(run, StringComparison.Ordinal));
        var own = new Journal(checkpoint, solver.Name + run, IsOwn);
        own.Expect(name => name == Section);
        return own;
    }

    private void Read(BinaryReader file, double firstObjective)
    {
        // Another processor may round the objective differently.
        double rounding = 64 * solver.Current.Type.Epsilon * Math.Abs(firstObjective);
        bool startsAlike = !(Math.Abs(file.ReadDouble() - firstObjective) > rounding);

        // Release 1.0.0 may have used another method or another start. Then only its iterate is taken.
        bool migrates = journal!.IsFirstVersion && solver.Posed is not null && !(startsAlike && solver.State.IsLaidOutAs(file));
        if (!(migrates ? solver.TakeOver(file) : startsAlike && solver.State.Read(file)))
            throw journal.Foreign();
        start = file.ReadInt32();
        target = file.ReadInt64();
        lastGain = file.ReadInt32();
        leastError = file.ReadDouble();
        leastObjective = file.ReadDouble();
        history.AddRange(file.ReadList(file.ReadMeasurement));
        Stored.Require(start >= 0 && start <= solver.Iteration && target >= Steps);
        if (migrates && !startsAlike && !IsNearLastMeasurement())
            throw journal.Foreign();
    }

    /// <summary>
    /// Whether the objective at a stored iterate is like the last that was stored, as it is for the same problem.
    /// </summary>
    private bool IsNearLastMeasurement()
    {
        if (history is not [.., var before, var last])
            return true;
        double allowed = Math.Abs(before.Objective - last.Objective) + (NearShare * Math.Abs(last.Objective));
        return Math.Abs(solver.Measure().Objective - last.Objective) <= allowed;
    }

    private void Write(BinaryWriter file, double firstObjective)
    {
        file.Write(firstObjective);
        solver.State.Write(file);
        file.Write(start);
        file.Write(target);
        file.Write(lastGain);
        file.Write(leastError);
        file.Write(leastObjective);
        file.WriteList(history, now => file.Write(now));
    }
}
