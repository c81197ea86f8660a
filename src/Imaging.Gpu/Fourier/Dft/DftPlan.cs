using Imaging.Cpu;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>
/// Divides the DFTs along an axis into sweeps. One will do if a group's buffer holds enough lines to use whole sectors of
/// memory. Otherwise n = n₁·n₂, and a first sweep does n₂ DFTs of length n₁ in each line, and a second n₁ of length n₂. Between
/// them the lines are in a scratch array, which takes a band of them at a time.
/// </summary>
internal sealed class DftPlan
{
    // Every index within a band has 32 bits, even of a half spectrum that is twice as long as its line's pairs.
    private const int LargestBand = 1 << 29;

    private const int Warp = 32;

    // A warp that covers 4 strands and 8 items of each uses whole sectors both along the strands and across them.
    private const int PatchStrands = 4;

    // A row of this many columns, such as a pixel's colours, is at most a sector or two. Neighbouring groups share those through
    // the cache, so on an H100 one sweep of the rows of a colour picture took less than half as long as two.
    private const int FewColumns = 4;

    private readonly LineDft dft;
    private readonly int length;
    private readonly int inner;

    private DftPlan(LinePass pass, LineDft dft, int[][] factors, int bandElements)
    {
        this.dft = dft;
        length = ComplexLength(dft);
        inner = (int)pass.Inner;
        int width = dft.HalfWidth ?? length;
        SourceOuter = (dft.Direction == Direction.Inverse ? width : length) * inner;
        TargetOuter = (dft.Direction == Direction.Inverse ? length : width) * inner;

        // A band that cannot have all the columns has whole warps of them, if it has room for one.
        int lines = Math.Max(1, bandElements / length), unit = lines < Warp ? 1 : Warp;
        BandOuter = (int)Share(pass.Outer, Math.Max(1, lines / inner));
        BandColumns = lines >= inner ? inner : unit * (int)Share(Blocks.Ceiling(inner, unit), lines / unit);
        ScratchLength = factors.Length == 1 ? 0 : BandOuter * length * BandColumns;
        Sweeps = factors.Length == 1 ? [Whole(factors[0])] : [.. Split(factors[0], factors[1])];
    }

    public SweepPlan[] Sweeps { get; }

    /// <summary>A band's extent along the outer axis.</summary>
    public int BandOuter { get; }

    /// <summary>A band's extent along the inner axis.</summary>
    public int BandColumns { get; }

    /// <summary>The complex elements of the scratch array; 0 if there is none.</summary>
    public int ScratchLength { get; }

    /// <summary>The stride of the source's outer axis, in complex elements.</summary>
    public int SourceOuter { get; }

    /// <summary>The same for the target.</summary>
    public int TargetOuter { get; }

    public bool Filters => dft.Direction == Direction.Filter;

    public bool Packs => dft.HalfWidth is not null && dft.Direction == Direction.Inverse;

    private bool Unpacks => dft.HalfWidth is not null && dft.Direction == Direction.Forward;

    private double Scale => (Packs ? 2 : 1) * LinePrograms.Scale(dft.Length, dft.Direction);

    /// <summary>Null unless the pass is a DFT of butterflies alone, on complex lines or on real ones of even length.</summary>
    /// <param name="pass">What is to be done.</param>
    /// <param name="room">The complex elements in a group's buffer.</param>
    /// <param name="sector">The complex elements in a sector of memory.</param>
    /// <param name="scratch">The most complex elements in the scratch array, unless one line is longer.</param>
    public static DftPlan? TryCreate(LinePass pass, int room, int sector, int scratch)
    {
        if (pass.Dft is not { } dft || dft.Length * pass.Inner > LargestBand)
            return null;
        if (dft.HalfWidth is not null && dft.Length % 2 == 1)
            return null;
        int length = ComplexLength(dft);
        if (Radices.Of(length) is not [_, ..] radices || radices.Any(Radices.IsSummed))
            return null;

        // The first stage reads the array, and the largest radix keeps the most loads under way.
        radices = [.. radices.OrderDescending()];
        if (length * (pass.Inner <= FewColumns ? 1 : sector) <= room)
            return new(pass, dft, [radices], LargestBand);
        List<int> first = [], second = [];
        foreach (int radix in radices)
            (Radices.Product(first) <= Radices.Product(second) ? first : second).Add(radix);
        int[][] factors = [[.. first], [.. second]];
        return factors.Max(Radices.Product) <= room ? new(pass, dft, factors, scratch) : null;
    }

    private static int ComplexLength(LineDft dft) => dft.HalfWidth is null ? dft.Length : dft.Length / 2;

    /// <summary>The size of the fewest equal shares that are within a limit, so that the last is no sliver.</summary>
    private static long Share(long total, long most) => Blocks.Ceiling(total, Blocks.Ceiling(total, most));

    private SweepPlan Whole(int[] radices)
    {
        var plan = new SweepPlan(radices, End(SweptArray.Source, 0, 1), End(SweptArray.Target, 0, 1), Write)
        {
            Abreast = Math.Min(inner, Warp),
            Scale = Scale,
            Filter = End(SweptArray.Source, 0, 1).Route,
        };
        return Scattering(Gathering(plan));

        void Write(SweepWriter writer)
        {
            if (Packs)
                WriteRealEnd(writer);
            writer.Dft(dft.Direction);
            if (Filters)
                writer.Dft(Direction.Inverse);
            if (Unpacks)
                WriteRealEnd(writer);
        }
    }

    /// <summary>A filter takes three sweeps, since the middle one ends the forward DFT and begins the inverse.</summary>
    private IEnumerable<SweepPlan> Split(int[] first, int[] second)
    {
        int n1 = Radices.Product(first), n2 = Radices.Product(second);
        SweepEnd interleaved = End(SweptArray.Scratch, 1, n2), blocks = End(SweptArray.Scratch, n2, 1);
        SweepEnd spectrum = End(SweptArray.Target, 1, n1);
        Direction outward = Filters ? Direction.Forward : dft.Direction;

        // An inverse transform is allowed to destroy a half spectrum.
        if (Packs)
            yield return RealEndInPlace(SweptArray.Source);
        yield return Gathering(Outside(End(SweptArray.Source, 1, n2), interleaved, writer => writer.Dft(outward, n2))) with
        {
            Scale = Scale,
        };
        if (Filters)
        {
            yield return Inside(blocks, ThereAndBack) with { Filter = spectrum.Route };
            yield return Outside(interleaved, End(SweptArray.Target, 1, n2), writer => writer.Dft(Direction.Inverse));
        }
        else
        {
            yield return Scattering(Inside(spectrum, writer => writer.Dft(outward)));
        }

        if (Unpacks)
            yield return RealEndInPlace(SweptArray.Target);

        SweepPlan Outside(SweepEnd source, SweepEnd target, Action<SweepWriter> write) =>
            new(first, source, target, write) { Parts = n2, Abreast = Warp };

        // Without columns, this sweep reads along its strands and writes across them.
        SweepPlan Inside(SweepEnd target, Action<SweepWriter> write) =>
            new(second, blocks, target, write) { Parts = n1, Abreast = Math.Clamp(BandColumns, PatchStrands, Warp) };

        void ThereAndBack(SweepWriter writer)
        {
            writer.Dft(Direction.Filter);
            writer.Dft(Direction.Inverse, n1);
        }
    }

    private SweepPlan RealEndInPlace(SweptArray array) =>
        new([], End(array, 0, 1), End(array, 0, 1), WriteRealEnd) { Abreast = Math.Min(inner, Warp) };

    /// <summary>The sweep that reads the source, with a step before it if that is real and its pairs are not adjacent.</summary>
    private SweepPlan Gathering(SweepPlan plan) => !Unpacks || inner == 1 ? plan : plan with
    {
        Source = plan.Source.InRealNumbers,
        Write = (writer => writer.Move(SweepStepKind.Gather, inner)) + plan.Write,
    };

    /// <summary>The same for the sweep that writes the target.</summary>
    private SweepPlan Scattering(SweepPlan plan) => !Packs || inner == 1 ? plan : plan with
    {
        Target = plan.Target.InRealNumbers,
        Write = plan.Write + (writer => writer.Move(SweepStepKind.Scatter, inner)),
    };

    private void WriteRealEnd(SweepWriter writer) =>
        writer.RealEnd(Packs ? SweepStepKind.Pack : SweepStepKind.Unpack, length, dft.HalfWidth!.Value);

    /// <summary>Strands whose starts and whose elements are some samples of a line apart.</summary>
    private SweepEnd End(SweptArray array, int part, int element) => new(array, array switch
    {
        SweptArray.Source => new Route(SourceOuter, part * inner, element * inner),
        SweptArray.Target => new Route(TargetOuter, part * inner, element * inner),
        _ => new Route(length * BandColumns, part * BandColumns, element * BandColumns),
    });
}
