using System.Diagnostics;

namespace Imaging.Examples;

/// <summary>What the examples share: their photographs, their scores and their picture.</summary>
internal sealed class Demo(string figure)
{
    private readonly Stopwatch clock = Stopwatch.StartNew();

    /// <summary>Whether every score has met its bound.</summary>
    public bool Passed { get; private set; } = true;

    /// <summary>A sample photograph at 256×256, from 0 to 255.</summary>
    public static NdArray Photo(string name) =>
        Pictures.Downsample(ImageFile.Read(Path.Join(AppContext.BaseDirectory, "data", $"{name}.png")).Pixels, 2);

    public void AtMost(string what, double value, double bound) => Score($"{what}: {value:0.0e-0}, at most {bound:0.0e-0}", value <= bound);

    /// <summary>Prints each picture's PSNR and shows them all. Every result must gain some decibels on what came before.</summary>
    public void Compare(
        NdArray truth, (string Label, NdArray Picture) before, (string Label, NdArray Picture) after, double gain,
            params (string Label, NdArray Picture)[] more)
    {
        (string Label, NdArray Picture, double Psnr)[] all =
            [.. more.Prepend(after).Prepend(before).Select(p => (p.Label, p.Picture, Metrics.Psnr(truth, p.Picture)))];
        foreach ((string label, _, double psnr) in all.Skip(1))
            Score($"{label}: {psnr:F1} dB, at least {gain} above the {all[0].Psnr:F1} dB of {before.Label}", psnr >= all[0].Psnr + gain);
        Show([.. all.Select(panel => ($"{panel.Label}, {panel.Psnr:F1} dB", panel.Picture)), ("truth", truth)]);
    }

    public void Show(params (string Label, NdArray Picture)[] panels)
    {
        Figure.Write(figure, panels);
        Console.WriteLine($"Saved {figure} after {clock.Elapsed.TotalSeconds:F1} s.");
    }

    private void Score(string line, bool met)
    {
        Console.WriteLine(met ? $"  {line}" : $"  {line}: NOT MET");
        Passed &= met;
    }
}
