namespace Imaging.Gpu;

/// <summary>
/// Where the elements of a group's strands lie in shared memory. A strand is an array with an axis for each digit of an index,
/// and a stage works along one axis in place. Gaps between the axes' rows spread the threads over the memory's banks.
/// </summary>
internal sealed class BufferLayout
{
    // The banks serve this many bytes at once, to neighbouring threads.
    private const int BankBytes = 128;

    // The first threads of a group stand for all in the count of conflicts.
    private const int SampledThreads = 64;

    private BufferLayout(int[] radices, int[] gaps)
    {
        Length = Radices.Product(radices);
        Digits = new Digit[radices.Length];
        Pitch = 1;
        for (int d = radices.Length - 1; d >= 0; d--)
        {
            Digits[d] = new Digit(radices[d], Pitch);
            Pitch = (Pitch * radices[d]) + gaps[d];
        }
    }

    /// <summary>The elements of a strand.</summary>
    public int Length { get; }

    /// <summary>The digits of an input's index, the most significant first. That is the order of a DFT's stages.</summary>
    public Digit[] Digits { get; }

    /// <summary>The distance between strands.</summary>
    public int Pitch { get; }

    /// <summary>Tries the gaps after one axis at a time, and keeps those with the fewest conflicts that fit the room.</summary>
    public static BufferLayout Choose(int[] radices, Seating seating, int room, int elementBytes)
    {
        int banks = BankBytes / elementBytes;
        int[] gaps = new int[radices.Length];
        for (int round = 0; round < 2; round++)
        {
            for (int d = gaps.Length - 1; d >= 0; d--)
                gaps[d] = Enumerable.Range(0, banks).MinBy(gap => Cost([.. gaps[..d], gap, .. gaps[(d + 1)..]]));
        }

        return new(radices, gaps);

        int Cost(int[] tried)
        {
            var layout = new BufferLayout(radices, tried);
            return layout.Pitch << seating.StrandBits > room ? int.MaxValue : layout.Turns(seating, banks);
        }
    }

    /// <summary>The place of a number whose digits are these, the least significant first.</summary>
    public static int Place(ReadOnlySpan<Digit> digits, int number)
    {
        int place = 0;
        foreach (Digit digit in digits)
        {
            place += number % digit.Radix * digit.Stride;
            number /= digit.Radix;
        }

        return place;
    }

    /// <summary>
    /// The digits that number a stage's butterflies, the least significant first. Neighbouring butterflies of the first stage
    /// have neighbouring inputs, and those of the last have neighbouring outputs.
    /// </summary>
    public static Digit[] Across(Digit[] stages, int stage) =>
        stage == stages.Length - 1 ? stages[..stage] : [.. stages.Where((_, other) => other != stage).Reverse()];

    /// <summary>How many turns the banks take to serve one leg of each stage.</summary>
    private int Turns(Seating seating, int banks)
    {
        int turns = 0, threads = Math.Min(SampledThreads, seating.Threads);
        for (int stage = 0; stage < Digits.Length; stage++)
        {
            Digit[] across = Across(Digits, stage);
            int butterflies = Length / Digits[stage].Radix;
            for (int first = 0; first < threads; first += banks)
            {
                int[] waiting = new int[banks];
                for (int thread = first; thread < Math.Min(first + banks, threads); thread++)
                {
                    if (seating.MemberOf(thread) < butterflies)
                        waiting[((seating.StrandOf(thread) * Pitch) + Place(across, seating.MemberOf(thread))) % banks]++;
                }

                turns += waiting.Max();
            }
        }

        return turns;
    }
}

/// <summary>An axis of a strand in the buffer.</summary>
internal readonly record struct Digit(int Radix, int Stride);
