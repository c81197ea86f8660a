using System.Runtime.InteropServices;

namespace Imaging.Kernels;

/// <summary>A place some real numbers into an array.</summary>
internal readonly record struct Band(NdArray Array, long Offset = 0);

/// <summary>One term of a <see cref="FilterBank"/>: target[k] gains weight·source[k + shift].</summary>
internal readonly record struct FilterTerm(int Target, int Source, long Shift, double Weight)
{
    public FilterTerm Transposed => new(Source, Target, -Shift, Weight);
}

/// <summary>
/// Periodic filters from one or two sequences to one or two others, along one axis of a box at an array's first
/// corner. A sequence's samples are neighbours on that axis, or every other one, so this is each step of a wavelet
/// transform in its polyphase form.
/// </summary>
internal sealed class FilterBank
{
    /// <param name="space">The space whose strides all the sequences have.</param>
    /// <param name="box">The box's shape, with the length of a sequence on the axis.</param>
    /// <param name="axis">The axis.</param>
    /// <param name="terms">The filters.</param>
    /// <param name="sourceStep">1; or 2, if the two sources are the even and the odd samples of a line.</param>
    /// <param name="targetStep">The same for the targets.</param>
    public FilterBank(Space space, IReadOnlyList<long> box, int axis, FilterTerm[] terms, int sourceStep = 1, int targetStep = 1)
    {
        (Length, Stride, Run) = (box[axis], space.Stride(axis) * space.Type.Parts, space.Type.Parts);
        (SourceStep, TargetStep) = (sourceStep * Stride, targetStep * Stride);
        List<long> outer = [];
        for (int a = space.Rank - 1; a >= 0; a--)
        {
            long stride = space.Stride(a) * space.Type.Parts;
            if (a == axis || box[a] == 1)
                continue;
            if (stride == Run)
                Run *= box[a];
            else
                outer.AddRange(box[a], stride);
        }

        var taps = terms.GroupBy(term => (term.Source, Shift: term.Shift % Length)).ToArray();
        (Taps, OuterAxes, Lines) = (taps.Length, outer.Count / 2, outer.Chunk(2).Aggregate(1L, (lines, pair) => lines * pair[0]));
        (Sources, Targets) = (terms.Max(term => term.Source) + 1, terms.Max(term => term.Target) + 1);
        (LeastShift, MostShift) = (taps.Min(tap => tap.Key.Shift), taps.Max(tap => tap.Key.Shift));
        double[] weights =
            [.. taps.SelectMany(tap => Enumerable.Range(0, 2).Select(to => tap.Where(t => t.Target == to).Sum(t => t.Weight)))];
        long[] table = [.. taps.SelectMany(tap => new[] { tap.Key.Source, tap.Key.Shift }), .. outer];
        Weights = NdArray.Wrap(weights).To(space.Type.Real).On(space.Device);
        Table = NdArray.Wrap<float>([.. MemoryMarshal.Cast<long, float>(table)]).To(space.Device);
    }

    /// <summary>The samples in a sequence.</summary>
    public long Length { get; }

    /// <summary>The neighbouring real numbers that make one sample.</summary>
    public long Run { get; }

    /// <summary>The real numbers from one place on the axis to the next.</summary>
    public long Stride { get; }

    public long SourceStep { get; }

    public long TargetStep { get; }

    /// <summary>The number of places on the outer axes, which are those that are neither filtered nor part of a run.</summary>
    public long Lines { get; }

    public int OuterAxes { get; }

    public int Taps { get; }

    public int Sources { get; }

    public int Targets { get; }

    public long LeastShift { get; }

    public long MostShift { get; }

    /// <summary>Each tap's weight for the first target and for the second.</summary>
    public NdArray Weights { get; }

    /// <summary>
    /// Each tap's source and shift, then each outer axis's length and stride: 64-bit integers, as the bits of float32 numbers.
    /// </summary>
    public NdArray Table { get; }

    /// <summary>Copies a box.</summary>
    public static FilterBank Copying(Space space, IReadOnlyList<long> box) => new(space, box, 0, [new(0, 0, 0, 1)]);

    /// <summary>Where there is only one source or target, give it twice. No target may overlap a source.</summary>
    public void Apply(Band first, Band second, Band firstTarget, Band secondTarget) =>
        first.Array.Device.Filter(this, first, second, firstTarget, secondTarget);

    public void Apply(Band source, Band target) => Apply(source, source, target, target);
}
