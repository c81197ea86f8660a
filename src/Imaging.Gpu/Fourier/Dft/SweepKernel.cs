using ILGPU;
using ILGPU.Util;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// Takes strands through some stages of a DFT. The first stage reads the source itself and the last writes the target, so the
/// data pass through shared memory only between stages. The host has worked out every place, and no loop divides.
/// </summary>
/// <remarks>
/// In float32 it takes 64 registers. One more would leave room for three groups on a multiprocessor instead of four, which cost
/// a tenth of the speed on an H100.
/// </remarks>
internal static class SweepKernel<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    /// <summary>The elements in a group's buffer.</summary>
    public static int Room => StepTable.SharedBytes / PairBytes;

    private static int PairBytes => V.IsDouble ? 16 : 8;

    public static void Run(SweepFrame<V> frame)
    {
        int seat = frame.Seating.StrandOf(Group.IdxX), team = frame.Seating.Team;
        uint strand = (uint)(frame.FirstStrand + (Grid.IdxX << frame.Seating.StrandBits) + seat);
        uint row = strand / (uint)frame.Columns;
        int column = (int)strand - ((int)row * frame.Columns), outer = (int)(row / (uint)frame.Parts);
        int part = (int)row - (outer * frame.Parts), member = frame.Seating.MemberOf(Group.IdxX);

        var buffer = new Strand<V>(SharedMemory.Allocate<Pair<V>>(Room), seat * frame.Pitch, 1);
        var source = new Strand<V>(frame.Source, frame.SourceRoute.Start(outer, part, column), frame.SourceRoute.Element);
        var target = new Strand<V>(frame.Target, frame.TargetRoute.Start(outer, part, column), frame.TargetRoute.Element);
        var filter = new Strand<V>(frame.Filter, frame.FilterRoute.Start(outer, part, column), frame.FilterRoute.Element);
        for (int s = 0; s < frame.StepCount; s++)
        {
            SweepStep step = frame.Steps[s];
            bool isFirst = s == 0, isLast = s == frame.StepCount - 1;
            var work = new StepWork<V>(step, frame.Items, source, isFirst, isLast ? target : buffer, isLast);
            int firstConstant = step.Constants + (part * step.ConstantsPerPart);
            var constants = new Strand<V>(frame.Constants, firstConstant, step.ConstantsPerIndex);

            // The threads of a seat beyond the last strand only take part in the barriers.
            if (outer < frame.Outer)
            {
                if (step.Kind <= SweepStepKind.Filter)
                    Stage(work, constants, filter, frame.Sign, member, team);
                else if (step.Kind <= SweepStepKind.Pack)
                    RealEnds<V>.Take(work, constants, member, team);
                else if (step.Kind == SweepStepKind.Gather)
                    RealSamples<V>.Gather(work, frame.Samples, member, team);
                else
                    RealSamples<V>.Scatter(work, frame.Samples, member, team);
            }

            // ILGPU computes a value where it is first used, even in a loop. This variable keeps the divisions out of it.
            source = buffer;
            Group.Barrier();
        }
    }

    private static void Stage(StepWork<V> work, Strand<V> constants, Strand<V> filter, V filterSign, int member, int team)
    {
        SweepStep step = work.Step;
        bool filters = step.Kind == SweepStepKind.Filter;
        Strand<V> source = work.Source.Rebased(), target = work.Target.Rebased();
        Strand<V> factors = (filters ? filter : constants).Rebased();
        int factorStride = filters ? step.IndexStride * filter.Stride : step.ConstantsPerLeg;
        int sourceStride = work.ReadsArray ? step.IndexStride * work.Source.Stride : step.PlaceStride;
        int targetStride = work.WritesArray ? step.IndexStride * work.Target.Stride : step.PlaceStride;
        for (int i = member; i < step.Count; i += team)
        {
            int item = work.Items[step.Items + i], place = SweepStep.Low(item), index = SweepStep.High(item);
            var butterfly = new Butterfly(
                source.From(work.ReadsArray ? index : place, sourceStride),
                target.From(work.WritesArray ? index : place, targetStride),
                factors.From(index, factorStride),
                filters ? filterSign : V.Of(1),
                step.Kind == SweepStepKind.Inverse);
            if (step.Radix == 8)
                butterfly.Apply<Butterflies.Eight>();
            else if (step.Radix == 4)
                butterfly.Apply<Butterflies.Four>();
            else if (step.Radix == 5)
                butterfly.Apply<Butterflies.Five>();
            else if (step.Radix == 3)
                butterfly.Apply<Butterflies.Three>();
            else if (step.Radix == 7)
                butterfly.Apply<Butterflies.Seven>();
            else
                butterfly.Apply<Butterflies.Two>();
        }
    }

    private readonly struct Butterfly(Strand<V> source, Strand<V> target, Strand<V> factors, V sign, bool isInverse)
    {
        /// <summary>The inverse DFT is the forward one of the legs 0, r − 1, r − 2, …, 1.</summary>
        public void Apply<B>()
            where B : struct, IButterfly
        {
            Strand<V> others = source.From(isInverse ? B.Radix : 0, isInverse ? -source.Stride : source.Stride);
            var legs = new Legs(source, others, target, new Factors(factors, B.Radix), sign);
            B.Apply<V, Legs>(ref legs);
        }
    }

    private readonly struct Legs(Strand<V> first, Strand<V> others, Strand<V> target, Factors factors, V sign) : ILegs<V>
    {
        public Pair<V> Load(int leg) => Utilities.Select(leg == 0, first, others)[leg];

        public void Store(int leg, V real, V imaginary)
        {
            Pair<V> factor = factors.Of(leg);
            target.Set(leg, LineFormulas.Turn(real, imaginary, factor.Real, sign * factor.Imaginary));
        }
    }

    /// <summary>
    /// A butterfly's factors, in registers. A compiler cannot move their loads above the stores, so loading each where it is
    /// needed would wait for the memory once for every leg.
    /// </summary>
    private readonly struct Factors(Strand<V> factors, int radix)
    {
        private readonly Pair<V> f0 = factors[0], f1 = factors[1], f2 = factors[2 % radix], f3 = factors[3 % radix];
        private readonly Pair<V> f4 = factors[4 % radix], f5 = factors[5 % radix];
        private readonly Pair<V> f6 = factors[6 % radix], f7 = factors[7 % radix];

        /// <summary>Legs are constants, and ILGPU folds a selection much sooner than a branch.</summary>
        public Pair<V> Of(int leg) => Utilities.Select(leg < 4, Pick(leg, f0, f1, f2, f3), Pick(leg - 4, f4, f5, f6, f7));

        private static Pair<V> Pick(int which, Pair<V> a, Pair<V> b, Pair<V> c, Pair<V> d) =>
            Utilities.Select(which < 2, Utilities.Select(which == 0, a, b), Utilities.Select(which == 2, c, d));
    }
}
