using System.Diagnostics;
using Panel = (string Label, Imaging.NdArray Picture);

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

    public void AtMost(string what, double value, double bound) =>
        Score($"{what}: {value:0.0e-0}, at most {bound:0.0e-0}", value <= bound);

    /// <summary>
    /// Prints each picture's PSNR and shows them all. Every result must gain some decibels on what came before.
    /// </summary>
    public void Compare(NdArray truth, Panel before, Panel after, double gain, params Panel[] more)
    {
        double baseline = Metrics.Psnr(truth, before.Picture);
        List<Panel> panels = [($"{before.Label}, {baseline:F1} dB", before.Picture)];
        foreach ((string label, NdArray picture) in more.Prepend(after))
        {
            double psnr = Metrics.Psnr(truth, picture);
            string line = $"{label}: {psnr:F1} dB, at least {gain} above the {baseline:F1} dB of {before.Label}";
            Score(line, psnr >= baseline + gain);
            panels.Add(($"{label}, {psnr:F1} dB", picture));
        }

        Show([.. panels, ("truth", truth)]);
    }

    public void Show(params Panel[] panels)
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
