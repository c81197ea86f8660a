namespace Imaging;

/// <summary>The trials of one search, over all its parts. Those that a checkpoint holds are not made again.</summary>
internal sealed class WeightTrials : IDisposable
{
    public const string Section = "search";

    private readonly WeightTrial[] parts;
    private readonly WeightOptions options;
    private readonly Journal? journal;
    private readonly List<WeightEvidence> found = [];
    private int asked;

    public WeightTrials(IReadOnlyList<WeightProblem> problems, WeightOptions options, Journal? journal)
    {
        this.options = options;
        this.journal = journal;
        parts = [.. problems.Select((problem, seed) => new WeightTrial(problem, options, seed))];
        if (journal?.Restore(Section, Read) == true)
            Keep(journal);
    }

    private IEnumerable<Solver> Solvers => parts.SelectMany(part => part.Solvers(options.First!.Value));

    public WeightEvidence At(double weight)
    {
        if (asked < found.Count)
            return found[asked++];
        found.Add(parts.Select(part => part.At(weight)).Aggregate((a, b) => a + b));
        if (options.Cancellation.IsCancellationRequested)
            journal?.Interrupt();
        else if (journal is not null)
            Keep(journal);
        return found[asked++];
    }

    public void Dispose()
    {
        journal?.Keep(Section, null);
        Array.ForEach(parts, part => part.Dispose());
    }

    /// <summary>The next trial moves the solvers on, so their states are copied now.</summary>
    private void Keep(Journal to)
    {
        var copy = new MemoryStream();
        using var file = new BinaryWriter(copy, System.Text.Encoding.UTF8, leaveOpen: true);
        file.WriteList(found, evidence =>
        {
            file.Write(evidence.Count);
            file.Write(evidence.Deviance);
            file.Write(evidence.Freedom);
            file.Write(evidence.Other);
        });
        foreach (Solver solver in Solvers)
            solver.State.Write(file);
        to.Keep(Section, target => copy.WriteTo(target.BaseStream));
        to.SaveIfDue();
    }

    private void Read(BinaryReader file)
    {
        found.AddRange(file.ReadList(ReadEvidence));
        if (!Solvers.All(solver => solver.State.Read(file)))
            throw journal!.Foreign();

        WeightEvidence ReadEvidence() => new(file.ReadDouble(), file.ReadDouble(), file.ReadDouble(), file.ReadDouble());
    }
}
