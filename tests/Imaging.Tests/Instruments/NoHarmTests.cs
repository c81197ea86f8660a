using System.Globalization;

namespace Imaging.Tests;

/// <summary>With no options, a result is good or says that it may not be. IMAGING_TEST_DRAWS=400 runs more draws.</summary>
public sealed class NoHarmTests
{
    private static readonly string Draws = Environment.GetEnvironmentVariable("IMAGING_TEST_DRAWS") ?? "24";

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, int.Parse(Draws, CultureInfo.InvariantCulture))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void TheDefaultDoesNoHarmOrWarns(int seed)
    {
        var drawn = new RandomMeasurement(seed);

        Reconstruction result = drawn.Psf is null ? Restore.Denoise(drawn.Data) : Restore.Deconvolve(drawn.Data, drawn.Psf);

        double overInput = Specimens.Gain(drawn.Truth, result.Solution, drawn.Sound);
        double overFilter = Specimens.Gain(drawn.Truth, result.Solution, Specimens.BestFilter(drawn.Truth, drawn.Sound));
        string story = $"{drawn}: {result.Method} gained {overInput:0.00} dB on the input and {overFilter:0.00} on the filter. "
            + string.Join(' ', result.Warnings);
        Assert.True((overInput >= 0 && overFilter >= -1) || result.Warnings.Count > 0, story);
        Assert.True(!drawn.IsClean || result.Warnings.Count == 0, story);
    }
}
