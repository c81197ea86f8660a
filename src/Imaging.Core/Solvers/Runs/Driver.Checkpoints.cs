namespace Imaging;

// A run's own section of a checkpoint: the solver's state, and what the driver's decisions depend on.
internal sealed partial class Driver
{
    private const string Section = "run";

    private Journal? journal;

    private void Resume()
    {
        journal = options.Journal ?? (options.Checkpoint is not { } checkpoint ? null : new(
            checkpoint,
                Invariant($"{solver.Name} {options.Tolerance} {options.MeasureEvery} {string.Join(' ', solver.Inputs.Select(Checksum.Of))}")));
        if (journal is null)
            return;

        // The objective at the start stands for the operators and weights. Another processor may round it differently.
        double first = options.Journal is null ? solver.Measure().Objective : 0;
        journal.Restore(Section, file =>
        {
            if ((file.ReadDouble() is var earlier && Math.Abs(earlier - first) > 64 * solver.Current.Type.Epsilon * Math.Abs(first))
                || !solver.State.Read(file))
                throw journal.Foreign();
            (start, target, lastGain, leastError, leastObjective) =
                (file.ReadInt32(), file.ReadInt64(), file.ReadInt32(), file.ReadDouble(), file.ReadDouble());
            history.AddRange(file.ReadList(file.ReadMeasurement));
        });
        journal.Keep(Section, file =>
        {
            file.Write(first);
            solver.State.Write(file);
            file.Write(start);
            file.Write(target);
            file.Write(lastGain);
            file.Write(leastError);
            file.Write(leastObjective);
            file.WriteList(history, now => file.Write(now));
        });
    }
}
