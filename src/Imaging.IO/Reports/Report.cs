using System.Net;
using Imaging.IO;

namespace Imaging;

/// <summary>
/// One HTML page that shows whether to trust a reconstruction. It needs no network, and all given text stays text.
/// </summary>
/// <param name="Input">The data.</param>
/// <param name="Result">What was made of it. With <see cref="RestoreOptions.KeepMisfit"/> the residual is shown too.</param>
public sealed record Report(NdArray Input, Reconstruction Result)
{
    private const string Head = """
        <!DOCTYPE html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy"
            content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
        <style>
        body { font: 16px/1.45 system-ui, sans-serif; max-width: 1040px; margin: 2em auto; padding: 0 1em;
            color: #1c2128; background: #fff; }
        h1, pre, li { overflow-wrap: anywhere; } pre { white-space: pre-wrap; background: #f3f5f7; padding: .8em; }
        .warnings { background: #fff4d6; border-left: 4px solid #c98a00; padding: .6em 2em; }
        .verdict { background: #eef4fb; border-left: 4px solid #3b6ea5; padding: .6em 1em; }
        .row { display: flex; flex-wrap: wrap; gap: 16px; } figure { margin: 0 0 1em; flex: 1 1 320px; max-width: 760px; }
        .frame { position: relative; } .frame + input { width: 100%; margin: 0; } figcaption { color: #57606a; font-size: 14px; }
        .frame img { display: block; width: 100%; min-height: 32px; max-height: 900px; image-rendering: pixelated; }
        .frame img + img { position: absolute; inset: 0; height: 100%; clip-path: inset(0 50% 0 0); }
        </style>
        """;

    private const string Slider = """
        <input type="range" aria-label="Input or result"
            oninput="this.previousSibling.lastChild.style.clipPath = `inset(0 ${100 - this.value}% 0 0)`">
        """;

    private const string LimitsOfUncertainty =
        "The map comes from simulating this measurement, so it cannot know that the model is wrong: the blur, the geometry or "
        + "the noise. Nor can it know of anything that left no trace in the data, such as an object inside a hole, or detail "
        + "far finer than the blur. It is an average over a few neighbours, so the sharpest edges and points err more often "
        + "than it says. Errors of neighbours go together, so it does not give the error of a sum.";

    /// <summary>The heading, such as the input's name.</summary>
    public string Title { get; init; } = "Reconstruction";

    /// <summary>A sentence on what was chosen and how the run ended.</summary>
    public string? Summary { get; init; }

    /// <summary>The command that repeats the run.</summary>
    public string? Command { get; init; }

    /// <summary>By default the result's own.</summary>
    public IReadOnlyList<string>? Warnings { get; init; }

    /// <summary>
    /// Whether the input is a picture of the same scene, unlike a sinogram or k-space. The two then lie under a slider.
    /// </summary>
    public bool Overlay { get; init; } = true;

    /// <summary>About the memory that making the page takes besides the input and the result, whose space is given.</summary>
    public static long BytesFor(Space result)
    {
        // From the peaks for grey and colour pictures that fill a preview. The misfit and its real part come on top.
        // A quarter of the bytes per pixel is room for freed memory that the collector has not yet given back.
        const long PerPixel = 160, PerValue = 40;
        long colours = result.Axes.Any(axis => axis.Role == AxisRole.Channel) ? 3 : 1;
        long pixels = Math.Min(result.Length / colours, Preview.LongestSide * Preview.LongestSide);
        return (pixels * (PerPixel + (colours * PerValue))) + (2 * result.Bytes);
    }

    /// <summary>Writes the page beside its target and then renames it.</summary>
    public void Write(string path) => FileErrors.Naming(path, () => PendingFile.WriteText(path, ToHtml()));

    /// <summary>The page.</summary>
    public string ToHtml()
    {
        List<string> page = [Head, $"<title>{Text(Title)}</title></head><body><h1>{Text(Title)}</h1>"];
        if (Result.Verdict is { Text.Length: > 0 } verdict)
            page.Add($"<p class=\"verdict\">{Text(verdict.Text)}</p>");
        page.Add($"<p>{Text(Summary ?? Invariant($"{Result.Method}: {Result.Stop} after {Result.Iterations} steps."))}</p>");
        IReadOnlyList<string> warnings = Warnings ?? Result.Warnings;
        page.Add(warnings.Count == 0
            ? "<p>There are no warnings.</p>"
            : $"<ul class=\"warnings\">{string.Concat(warnings.Select(line => $"<li>{Text(line)}</li>"))}</ul>");
        Section("Input and result", Pictures());
        Section("Uncertainty", Uncertainty());
        page.Add(Result.Uncertainty is null ? "" : $"<p>{Text(LimitsOfUncertainty)}</p>");
        Section("Residual", Residuals());
        Section("The blur that was found", Blurs());
        Section("What else was found", OtherOutputs());
        Section("Convergence and weight", Plots());
        page.Add(Command is null ? "" : $"<h2>To repeat the run</h2><pre>{Text(Command)}</pre>");
        return string.Concat(page) + "</body></html>\n";

        void Section(string title, IEnumerable<string> figures)
        {
            if (string.Concat(figures) is { Length: > 0 } row)
                page.Add($"<h2>{title}</h2><div class=\"row\">{row}</div>");
        }
    }

    private static bool IsPsf(string output) => output.StartsWith("psf", StringComparison.Ordinal);

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Figure(string content, string caption) =>
        $"<figure>{content}<figcaption>{Text(caption)}</figcaption></figure>";

    private static string Frame(params (string Name, NdArray Plane, (double, double) Window)[] layers)
    {
        IEnumerable<string> images =
            layers.Select(layer => $"<img alt=\"{layer.Name}\" src=\"{Preview.Address(layer.Plane, layer.Window)}\">");
        return $"<div class=\"frame\">{string.Concat(images)}</div>";
    }

    private IEnumerable<string> Pictures()
    {
        IReadOnlyList<(string Name, NdArray Plane)> before = Preview.Planes(Input), after = Preview.Planes(Result.Solution);
        bool cut = Result.Solution.Shape.Max() > Preview.LongestSide;
        bool showSamePart = !cut || Input.Shape.SequenceEqual(Result.Solution.Shape);
        bool overlay = Overlay && before.Count == after.Count && showSamePart;
        if (!overlay)
        {
            NdArray data = ShownAlone(before[0].Plane);
            yield return Figure(Frame(("input", data, Preview.Window(data))), "The input.");
        }

        foreach ((int k, (string name, NdArray plane)) in after.Index())
        {
            (double low, double high) = Preview.Window(plane);
            string extent = cut ? " Only the middle is shown." : "";
            string caption = Invariant($"{name} Black is {low:G3} and white {high:G3}.{extent}");
            if (!overlay)
            {
                yield return Figure(Frame(("result", plane, (low, high))), $"The result. {caption}");
                continue;
            }

            // A deconvolved picture is darker and brighter than its input, which would look flat in the same greys.
            (double Low, double High) own = Preview.Window(before[k].Plane);
            yield return Figure(
                Frame(("result", plane, (low, high)), ("input", before[k].Plane, own)) + Slider,
                $"Input on the left, result on the right. {caption} "
                + Invariant($"The input has its own scale, from {own.Low:G3} to {own.High:G3}."));
        }
    }

    /// <summary>K-space is shown by its logarithm, and a stack of projections by its middle sinogram.</summary>
    private NdArray ShownAlone(NdArray middlePlane)
    {
        if (Input.Space.IsComplex)
            return (middlePlane + (0.01 * middlePlane.Mean()) + 1e-30).Log();
        if (Overlay || Input.Shape is not [long views, long rows, long columns])
            return middlePlane;
        return Preview.Planes(Input.Slice([0, rows / 2, 0], [views, 1, columns]))[0].Plane;
    }

    private IEnumerable<string> Blurs()
    {
        foreach ((string output, NdArray kernel) in Result.Outputs.Where(entry => IsPsf(entry.Key)))
        {
            NdArray roots = kernel.Clamp(0, double.PositiveInfinity).Sqrt();
            string size = string.Join('×', kernel.Shape.Where(length => length > 1).DefaultIfEmpty(1));
            foreach ((string name, NdArray plane) in Preview.Planes(roots))
            {
                yield return Figure(
                    Frame(("psf", plane, (0, roots.Max()))),
                    $"The output \"{output}\", of {size} samples. Its square root is shown, to bring out faint parts. {name}");
            }
        }
    }

    private IEnumerable<string> OtherOutputs()
    {
        NdArray?[] shown = [Result.Misfit, Result.WhitenedMisfit, Result.Uncertainty];
        foreach ((string name, NdArray output) in Result.Outputs.Where(entry => !IsPsf(entry.Key)))
        {
            if (shown.Contains(output))
                continue;
            NdArray plane = Preview.Planes(output)[0].Plane;
            string caption = $"The middle of the output \"{name}\", of {string.Join('×', output.Shape)} samples.";
            yield return Figure(Frame(("output", plane, Preview.Window(plane))), caption);
        }
    }

    private IEnumerable<string> Uncertainty()
    {
        if (Result.Uncertainty is not { } map)
            yield break;
        double size = map.Norm() / Math.Sqrt(map.Length);
        foreach ((string name, NdArray plane) in Preview.Planes(map))
        {
            double high = Preview.Window(plane).High;
            yield return Figure(
                Frame(("uncertainty", plane, (0, high))),
                $"{name} The expected error of each sample, as a standard deviation in the result's units. ".TrimStart()
                + Invariant($"Black is 0 and white {high:G3}; the root mean square of the whole map is {size:G3}. ")
                + "About 19 samples in 20 should lie within twice their value of the truth.");
        }
    }

    private IEnumerable<string> Residuals()
    {
        if ((Result.WhitenedMisfit ?? Result.Misfit) is not { } misfit)
            yield break;
        NdArray plane = Preview.Planes(misfit.Real())[0].Plane;
        NdArray spectrum = Preview.Spectrum(plane);
        double size = misfit.Norm() / Math.Sqrt(misfit.Length * (misfit.Space.IsComplex ? 2 : 1));
        string units = Result.WhitenedMisfit is null ? "" : ", over the sensor's deviation";
        yield return Figure(
            Frame(("residual", plane, (-3 * size, 3 * size))),
            Invariant($"The data less the model{units}, with a root mean square of {size:G3}. ")
            + "It should look like noise: edges in it mean too large a weight, or a wrong model.");
        yield return Figure(
            Frame(("spectrum", spectrum, Preview.Window(spectrum))),
            "Its spectrum. White noise is even, and darker in the middle where the result took it in; "
            + "bright spots or rings are structure left out.");
    }

    private IEnumerable<string> Plots()
    {
        if (Result.History.Count > 0)
        {
            yield return Figure(
                Result.History.ToSvg(), "A duality gap bounds the objective's relative error. A residual only shows progress.");
        }

        if (Result.Search is { Trials.Count: > 0 } search)
        {
            yield return Figure(
                Plot.Svg("lambda", mayBeLog: true, ("score", search.Trials.Select(trial => (trial.Weight, trial.Score)))),
                Invariant($"The search for lambda; lower is better. The rule {search.Rule} chose {search.Weight}."));
        }
    }
}
