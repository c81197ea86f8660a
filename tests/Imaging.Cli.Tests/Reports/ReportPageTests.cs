using System.Diagnostics;

namespace Imaging.Cli.Tests;

public sealed class ReportPageTests : ToolTest
{
    private const string Name = "a&lt;b'c.npy";

    [Fact]
    public void ThePageHoldsItsPicturesPlotsWarningsAndACommandThatRepeatsTheRun()
    {
        string page = Page();

        Assert.Equal((4, 2), (Count(page, "<img "), Count(page, "<svg ")));
        Assert.Contains("a&amp;lt;b&#39;c.npy", page, StringComparison.Ordinal);
        Assert.Contains("The limit of 5 iterations", page, StringComparison.Ordinal);
        Assert.Matches("<pre>imaging denoise .* --lambda [0-9.]+ ", page);
        Assert.DoesNotMatch("(src|href)=\"(?!data:)", page);
        Refused("denoise ~/x.npy -o ~/y.npy --report ~/y.npy", "--report", ".html");
    }

    [Fact]
    public void AVolumeIsShownInThreePlanesAndEachInputOfABatchHasAPage()
    {
        Save("a.npy", Noisy(5, 9, 10, 11));
        Save("b.npy", Noisy(5, 9, 10, 11));

        Records("denoise ~/a.npy ~/b.npy -o ~/out/ --lambda 3 --report ~/page.html");

        Assert.All(["page-a.npy.html", "page-b.npy.html"], name =>
            Assert.Equal(3, Count(File.ReadAllText(At(name)), "type=\"range\"")));
    }

    [Fact]
    public void InABrowserThePicturesLoadAndTheSliderMovesTheEdge()
    {
        string? browser = Environment.GetEnvironmentVariable("IMAGING_TEST_BROWSER");
        Assert.SkipWhen(browser is null, "IMAGING_TEST_BROWSER does not name Chromium.");
        File.WriteAllText(At("probe.html"), Page() + """
            <script>onload = () => {
                const slider = document.querySelector("input"), top = document.querySelector("img + img");
                slider.value = 20;
                slider.dispatchEvent(new Event("input"));
                document.body.textContent = [
                    [...document.images].map(image => image.naturalWidth), getComputedStyle(top).clipPath,
                    document.title.endsWith("a&lt;b'c.npy"), document.querySelector("svg").clientWidth].join("|");
            };</script>
            """);

        string[] words =
        [
            "--headless", "--no-sandbox", "--disable-background-networking",
            $"--user-data-dir={At("profile")}", "--dump-dom", At("probe.html"),
        ];
        using Process run = Process.Start(
            new ProcessStartInfo(browser!, words) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        run.BeginErrorReadLine();
        string shown = run.StandardOutput.ReadToEnd();
        run.WaitForExit();

        Assert.Contains("80,80,80,80|inset(0px 80% 0px 0px)|true|480", shown, StringComparison.Ordinal);
    }

    private static int Count(string page, string text) => page.Split(text).Length - 1;

    private string Page()
    {
        Save(Name, Noise.Gaussian(ImageFile.Read(Data("camera.png")).Pixels[100..164, 100..180], 10));
        Records($"denoise ~/{Name} -o ~/out.npy --method tv --max-iterations 5 --report ~/page.html");
        return File.ReadAllText(At("page.html"));
    }
}
