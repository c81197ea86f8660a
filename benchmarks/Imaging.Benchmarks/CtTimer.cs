using System.Diagnostics;
using System.Globalization;
using Imaging.Tomography;

namespace Imaging.Benchmarks;

/// <summary>
/// Times the projectors: <c>ct [SIZE [VIEWS [SLICES [THREADS [BEAM ...]]]]]</c>, by default 256³ with 360 views and every beam.
/// </summary>
internal static class CtTimer
{
    public static void Run(string[] words)
    {
        int size = Word(0, 256), views = Word(1, 360), slices = Word(2, size);
        using Device device = Device.CreateCpu(Word(3, Environment.ProcessorCount));
        double updates = (double)size * size * slices * views;
        Console.WriteLine(
            "| Beam | Forward | Adjoint | FBP's back-projection | Voxel updates there and back |\n|---|---|---|---|---|");
        IEnumerable<Beam> beams = words.Length > 4
            ? words[4..].Select(word => Enum.Parse<Beam>(word, ignoreCase: true))
            : Enum.GetValues<Beam>();
        foreach (Beam beam in beams)
        {
            // The source is two slice widths away, which makes a fan of 28°.
            ScanGeometry geometry = beam == Beam.Parallel
                ? new() { Angles = ScanGeometry.EvenAngles(views) }
                : new()
                {
                    Angles = ScanGeometry.EvenAngles(views, 0, 360),
                    Beam = beam,
                    SourceToAxis = 2 * size,
                    SourceToDetector = 2 * size,
                };
            var a = new Projector(new Space(slices, size, size).To(device), geometry);
            using var workspace = new Workspace();
            using NdArray x = NdArray.Full(a.Domain, 1), y = NdArray.Full(a.Range, 1), back = new(a.Domain);
            int rounds = (int)Math.Clamp(2e9 / updates, 2, 30);
            double forward = Best(rounds, () => a.Apply(x, y, workspace));
            double adjoint = Best(rounds, () => a.Adjoint(y, back, workspace));
            double smear = Best(rounds, () => a.Smear(y, back, workspace));
            double rate = 2e-9 * updates / (forward + adjoint);
            Console.WriteLine(FormattableString.Invariant(
                $"| {beam} | {forward:0.0000} s | {adjoint:0.0000} s | {smear:0.0000} s | {rate:0.00} G/s |"));
        }

        int Word(int index, int otherwise) =>
            index < words.Length ? int.Parse(words[index], CultureInfo.InvariantCulture) : otherwise;
    }

    private static double Best(int rounds, Action work) => Enumerable.Range(0, rounds).Min(_ =>
    {
        long began = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    });
}
