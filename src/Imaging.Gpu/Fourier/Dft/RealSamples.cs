using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>
/// The steps that move a real line whose samples are not adjacent, such as one colour of a picture's row. Each pair of samples is
/// an element of the buffer. The route of the real array counts real numbers.
/// </summary>
internal static class RealSamples<V>
    where V : unmanaged, ILanes<V>
{
    public static void Gather(StepWork<V> work, ArrayView<V> samples, int member, int team)
    {
        // Loading several pairs before storing any keeps more loads under way.
        for (int i = member; i < work.Step.Count; i += 4 * team)
        {
            Pair<V> first = Load(work, samples, i), second = Load(work, samples, i + team);
            Pair<V> third = Load(work, samples, i + (2 * team)), fourth = Load(work, samples, i + (3 * team));
            Keep(work, i, first);
            Keep(work, i + team, second);
            Keep(work, i + (2 * team), third);
            Keep(work, i + (3 * team), fourth);
        }
    }

    public static void Scatter(StepWork<V> work, ArrayView<V> samples, int member, int team)
    {
        for (int i = member; i < work.Step.Count; i += team)
        {
            Pair<V> pair = work.Source[work.Items[work.Step.Items + i]];
            int even = work.Target.Locate(i);
            samples[even] = pair.Real;
            samples[even + work.Step.IndexStride] = pair.Imaginary;
        }
    }

    private static Pair<V> Load(StepWork<V> work, ArrayView<V> samples, int i)
    {
        int even = work.Source.Locate(i < work.Step.Count ? i : 0);
        return new(samples[even], samples[even + work.Step.IndexStride]);
    }

    private static void Keep(StepWork<V> work, int i, Pair<V> pair)
    {
        if (i < work.Step.Count)
            work.Target.Set(work.Items[work.Step.Items + i], pair);
    }
}
