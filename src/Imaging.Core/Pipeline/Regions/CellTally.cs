namespace Imaging;

/// <summary>A box that may join a sample, and what it holds.</summary>
/// <param name="Picture">The picture that it lies in.</param>
/// <param name="Tile">The tile of that.</param>
/// <param name="Index">Its place among the cells of that tile.</param>
/// <param name="Mean">Of its values.</param>
/// <param name="Variance">Of its values.</param>
internal sealed record SurveyCell(int Picture, long Tile, long Index, double Mean, double Variance);

/// <summary>The cells of a channel, in a fixed memory: when they are too many, each comes to stand for others like it.</summary>
internal sealed class CellTally
{
    private const int Capacity = 4096;

    private List<Entry> varied = [];
    private SurveyCell? darkest;

    public void Add(SurveyCell cell)
    {
        if (darkest is null || cell.Mean < darkest.Mean)
            darkest = cell;
        if (cell.Variance > 0)
            varied.Add(new(cell, Count: 1, Energy: cell.Variance));
        if (varied.Count == Capacity)
            varied = [.. Rising().Chunk(2).Select(pair => pair[1].Joined(pair[0]))];
    }

    /// <summary>
    /// First the cell that holds the middle of all the contrast's energy, and so stands for the specimen. Then the darkest, for a
    /// background; and then others from all shares of the contrast, but none that is flat.
    /// </summary>
    public IEnumerable<SurveyCell> Pick(int most)
    {
        if (varied.Count == 0)
            return [darkest!];
        Entry[] rising = Rising();
        List<SurveyCell> picked = [At(0.5, entry => entry.Energy), darkest!];
        int others = Math.Min(most - picked.Count, rising.Length);
        for (int k = 0; k < others; k++)
            picked.Add(At((k + 0.5) / others, entry => entry.Count));
        return picked.Distinct().Take(most);

        SurveyCell At(double share, Func<Entry, double> weight)
        {
            double left = share * rising.Sum(weight);
            foreach (Entry entry in rising)
            {
                left -= weight(entry);
                if (left <= 0)
                    return entry.Cell;
            }

            return rising[^1].Cell;
        }
    }

    private Entry[] Rising() => [.. varied.OrderBy(entry => entry.Cell.Variance)];

    /// <param name="Cell">One cell.</param>
    /// <param name="Count">How many it stands for.</param>
    /// <param name="Energy">The sum of their variances.</param>
    private sealed record Entry(SurveyCell Cell, double Count, double Energy)
    {
        /// <summary>Two entries as one. The cell that stood for more goes on, so that it stays near their middle.</summary>
        public Entry Joined(Entry other) =>
            new(other.Count > Count ? other.Cell : Cell, Count + other.Count, Energy + other.Energy);
    }
}
