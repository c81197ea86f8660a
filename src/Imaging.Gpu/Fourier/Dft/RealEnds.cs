using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>
/// The steps between the half spectrum X of a real line and the DFT Z of its h pairs of samples. X[k] is
/// a·Z[k] + (1 − a)·conj Z[h − k], and with the conjugate of the constant a the same formula leads back. Elements k and h − k
/// need each other, so one thread takes both.
/// </summary>
internal static class RealEnds<V>
    where V : unmanaged, ILanes<V>
{
    public static void Take(StepWork<V> work, Strand<V> constants, int member, int team)
    {
        // Loading several couples before storing any keeps more loads under way.
        int last = work.Step.Count >> 1;
        for (int k = member + 1; k <= last; k += 4 * team)
        {
            Couple first = new(work, constants, k, k), second = new(work, constants, k + team, k);
            Couple third = new(work, constants, k + (2 * team), k), fourth = new(work, constants, k + (3 * team), k);
            first.Store(work, k);
            second.Store(work, k + team);
            third.Store(work, k + (2 * team));
            fourth.Store(work, k + (3 * team));
        }

        if (work.Step.Kind == SweepStepKind.Unpack)
            UnpackEnds(work, member, team);
        else if (member == 0)
            PackEnds(work);
    }

    /// <summary>X[0] and X[h] are real, and both come from Z[0], which is first in any layout. Zeros follow them.</summary>
    private static void UnpackEnds(StepWork<V> work, int member, int team)
    {
        if (member == 0)
        {
            Pair<V> z = work.Source[0];
            work.Target.Set(0, new(z.Real + z.Imaginary, default));
            work.Target.Set(work.Step.Count, new(z.Real - z.Imaginary, default));
        }

        for (int k = work.Step.Count + 1 + member; k < work.Step.Width; k += team)
            work.Target.Set(k, default);
    }

    private static void PackEnds(StepWork<V> work)
    {
        V first = V.Of(0.5) * work.Source[0].Real, last = V.Of(0.5) * work.Source[work.Step.Count].Real;
        work.Target.Set(0, new(first + last, first - last));
    }

    /// <summary>Elements k and h − k.</summary>
    private readonly struct Couple
    {
        private readonly Pair<V> near, far, a;
        private readonly int item;

        /// <summary>A couple beyond the last loads a spare one in its place, and stores nothing.</summary>
        public Couple(StepWork<V> work, Strand<V> constants, int wanted, int spare)
        {
            int k = 2 * wanted <= work.Step.Count ? wanted : spare;
            item = work.Items[work.Step.Items + k];
            near = work.Source[work.ReadsArray ? k : SweepStep.Low(item)];
            far = work.Source[work.ReadsArray ? work.Step.Count - k : SweepStep.High(item)];
            a = constants[k];
        }

        public void Store(StepWork<V> work, int k)
        {
            if (2 * k > work.Step.Count)
                return;
            var b = new Pair<V>(V.Of(1) - a.Real, -a.Imaginary);
            work.Target.Set(work.WritesArray ? k : SweepStep.Low(item), LineFormulas.Blend(a, near, b, far));
            work.Target.Set(
                work.WritesArray ? work.Step.Count - k : SweepStep.High(item),
                LineFormulas.Blend(Conjugate(a), far, Conjugate(b), near));
        }

        private static Pair<V> Conjugate(Pair<V> z) => new(z.Real, -z.Imaginary);
    }
}
