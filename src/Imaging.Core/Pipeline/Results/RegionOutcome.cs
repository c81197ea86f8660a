namespace Imaging;

/// <summary>How one picture or tile ended, without its arrays.</summary>
internal sealed record PieceOutcome(int Channel, Outcome Outcome, string Solver, IReadOnlyList<string> Warnings)
{
    public PieceOutcome(int channel, Result result, Choices choices)
        : this(channel, new Outcome(result, choices), result.Solver, result.Warnings)
    {
    }

    /// <summary>Null if its noise is not known.</summary>
    public Residuals? Residuals { get; init; }

    /// <summary>The sums of some pieces' residuals; null if none has any.</summary>
    public static Residuals? Pool(IEnumerable<PieceOutcome> pieces)
    {
        Residuals[] known = [.. pieces.Select(piece => piece.Residuals).OfType<Residuals>()];
        return known is [] ? null : known.Aggregate((sum, next) => sum + next);
    }
}

/// <summary>How a region ended.</summary>
/// <param name="Pieces">Its pictures.</param>
/// <param name="Calibration">What its model was calibrated with.</param>
/// <param name="Warnings">Doubts about its data and its checkpoint.</param>
/// <param name="WarningIfEverywhere">A doubt that counts only if every region has it.</param>
internal sealed record RegionOutcome(
    IReadOnlyList<PieceOutcome> Pieces, Choices Calibration, IReadOnlyList<string> Warnings, string? WarningIfEverywhere)
{
    /// <summary>Whether it is a tile or a sample, and not the whole job.</summary>
    public bool IsPart { get; private init; }

    /// <inheritdoc cref="Verdict.BadSamples"/>
    public long BadSamples { get; init; }

    /// <summary>The outcome of a sample, with the choices that its channel has made in the end.</summary>
    public RegionOutcome With(Choices decided) =>
        this with { Pieces = [.. Pieces.Select(piece => piece with { Outcome = piece.Outcome.With(decided) })] };

    /// <summary>The outcome of a tile, which counts as one piece of a channel, however many pictures it has.</summary>
    public RegionOutcome AsOnePiece(int channel)
    {
        Outcome all = Outcome.Of([.. Pieces.Select(piece => piece.Outcome)]);
        string[] warnings = [.. Warnings, .. Summaries.Gist(Pieces, "Picture")];
        var piece = new PieceOutcome(channel, all, Pieces[0].Solver, warnings) { Residuals = PieceOutcome.Pool(Pieces) };
        return this with { Pieces = [piece], Warnings = [], IsPart = true };
    }
}
