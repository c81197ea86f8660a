using Imaging.Kernels;

namespace Imaging;

/// <summary>What a method made of a simulated measurement.</summary>
/// <param name="Solution">As the method gave it.</param>
/// <param name="Error">Its distance from the scene at each sample, as the caller would get the two.</param>
/// <param name="Misfit">Its <see cref="Retakes.MisfitOf"/>, if that was asked for.</param>
internal sealed record Retake(NdArray Solution, NdArray Error, NdArray? Misfit) : IDisposable
{
    public void Dispose()
    {
        Solution.Dispose();
        Error.Dispose();
        Misfit?.Dispose();
    }
}

/// <summary>Measures made-up scenes as one picture was measured, and restores them as it was restored.</summary>
internal sealed class Retakes : IDisposable
{
    /// <summary>Far from the seeds of users' simulations, and from those of <see cref="DataSplit"/>.</summary>
    private const long Seed = 0xE770_0000_0000;

    private readonly Observation observation;
    private readonly Patch picture;
    private readonly Choices choices;
    private readonly Func<Observation, int, Result> solve;
    private readonly NdArray data;
    private readonly DataNoise noise;
    private readonly bool hasGaps;
    private int taken;

    /// <param name="observation">The real measurement.</param>
    /// <param name="picture">Which of its pictures.</param>
    /// <param name="choices">Those that it was solved with.</param>
    /// <param name="solve">Solves that picture of another measurement. It is told how many came before.</param>
    public Retakes(Observation observation, Patch picture, Choices choices, Func<Observation, int, Result> solve)
    {
        this.observation = observation;
        this.picture = picture;
        this.choices = choices;
        this.solve = solve;
        data = observation.DataOf(picture);
        noise = observation.NoiseOf(picture, choices);
        hasGaps = !data.IsFinite();
    }

    /// <inheritdoc cref="DataNoise.Doubt"/>
    public string? Doubt => noise.Doubt;

    /// <summary>Whether noise alone leaves the samples of a misfit independent.</summary>
    public bool HasWhiteMisfit => IsAligned && !noise.IsCorrelated;

    /// <inheritdoc cref="Observation.SeesEveryDetail"/>
    public bool SeesEveryDetail => observation.SeesEveryDetail;

    /// <inheritdoc cref="RestoreTask.Scan"/>
    public Skew? Scan => observation.Task.Scan;

    /// <summary>Whether each sample of the result has its own in the data.</summary>
    private bool IsAligned => observation.Task.DataIsPicture && observation.Unknown.Length == observation.Data.Length;

    /// <summary>1 at the samples of the result that were measured; null unless some were and some were not.</summary>
    public NdArray? MeasuredSamples(Space space) => hasGaps && IsAligned ? Masks.Numbers(data.Reshape(space)) : null;

    /// <summary>The data less what a result predicts, in the result's place and units; null if there is no way back.</summary>
    public NdArray? MisfitOf(Result result) => Misfit(data, result);

    /// <summary>Null if the solve was cancelled or overflowed.</summary>
    /// <param name="scene">Like a method's solution. It is used up.</param>
    /// <param name="withMisfit">Whether the retake is to have its misfit.</param>
    public Retake? Of(NdArray scene, bool withMisfit)
    {
        observation.Confine(scene);
        using NdArray image = observation.ImageOf(picture, choices, scene);
        NdArray simulated = noise.AddTo(image.Reshape(data.Space), Seed + taken);
        if (hasGaps)
            Launch.Map<CopyGaps>([simulated, data]);

        Result result = solve(observation.Retaken(simulated), taken++);
        using NdArray? prediction = result.Prediction;
        if (result.Stop is StopReason.Cancelled or StopReason.Diverged)
            return null;

        using NdArray found = Delivered(result.Solution);
        observation.Deliver(scene, picture, choices);
        found.SetCombination(1, found, -1, scene.Reshape(found.Space));
        return new(result.Solution, found.Abs(), withMisfit ? Misfit(simulated, result) : null);
    }

    /// <summary>A copy of a method's solution, as the caller would get it.</summary>
    public NdArray Delivered(NdArray solution)
    {
        NdArray copy = solution.Copy();
        observation.Deliver(copy, picture, choices);
        return copy;
    }

    public void Dispose()
    {
        data.Dispose();
        noise.Unevenness?.Dispose();
    }

    private NdArray? Misfit(NdArray measured, Result result)
    {
        using NdArray image = observation.Expect(picture, choices, result);
        NdArray misfit = noise.Clip(image.Reshape(measured.Space));
        misfit.SetCombination(1, measured, -1, misfit);
        if (hasGaps)
            misfit.SetMapped<RealKernels.NumberOrZero>(misfit);
        using NdArray? back = observation.TakeBack(picture, misfit);
        return back?.Reshape(result.Solution.Space).Abs();
    }

    /// <summary>The first array gets a NaN wherever the second has one.</summary>
    private readonly struct CopyGaps : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.IfEqual(at.Load(1), at.Load(1), at.Load(0), at.Load(1)));
    }
}
