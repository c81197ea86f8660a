using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Imaging.Cli.Tests;

public class DenoiseTests : ToolTest
{
    private const string Exact = "--precision double --tolerance 1e-7 --max-iterations 100000";

    [Theory]
    [InlineData("camera", 7.5)]
    [InlineData("chelsea", 8.5)]
    public void TheShippedPhotographsImproveWithNoOptions(string name, double decibels)
    {
        Assert.Equal(0, Run(["denoise", Data($"{name}-noisy.png"), "-o", "~/clean.png"]).Code);
        ImageFile truth = ImageFile.Read(Data($"{name}.png")), clean = ImageFile.Read(At("clean.png"));
        double before = Metrics.Psnr(truth.Pixels, ImageFile.Read(Data($"{name}-noisy.png")).Pixels, 255);
        Assert.InRange(Metrics.Psnr(truth.Pixels, clean.Pixels, 255) - before, decibels, 15);
        Assert.Equal((SampleType.UInt8, truth.Axes), (clean.StoredType, clean.Axes));
    }

    [Fact]
    public void TheRecordDescribesTheSolve()
    {
        Save("y.npy", Step(10));
        JsonElement record =
            Assert.Single(Records($"denoise ~/y.npy -o ~/x.npy --method TV --lambda 2 --solver pdhg --device cpu {Exact}"));
        Assert.Equal(ElementType.Float64, Load("x.npy").Type);
        Assert.Equal(0.5, Load("x.npy")[0, 0], 2e-3);
        Assert.Equal(
            [At("y.npy"), At("x.npy"), "tv", "pdhg", "cpu", "converged"],
            "input output method solver device stop".Split(' ').Select(name => record.Text(name)));
        Assert.Equal(2, record.Number("lambda"));
        Assert.Equal((2 * 10) - 1, record.Number("objective"), 1e-5);
        Assert.InRange(record.Number("gap"), 0, 1e-7);
        Assert.True(record.IsNull("sigma") && record.Number("iterations") > 0 && record.Number("solveSeconds") > 0);
        Assert.Empty(record.List("warnings"));
    }

    [Fact]
    public void ALimitWarnsButAnExactCountDoesNot()
    {
        Save("y.npy", Step(10));
        Ending limited = Run("denoise ~/y.npy -o ~/x.npy --lambda 2 --max-iterations 3 --json --quiet");
        Assert.Equal((0, "iteration-limit"), (limited.Code, limited.Records[0].Text("stop")));
        Assert.Contains(Assert.Single(limited.Records[0].List("warnings")).GetString()!, limited.Error);

        Ending exact = Run("denoise ~/y.npy -o ~/x.npy --lambda 2 --iterations 3000 --json --quiet");
        Assert.Equal((3000, ""), (exact.Records[0].Number("iterations"), exact.Error));
    }

    [Fact]
    public void ChannelsTakeTheirOwnValuesAndTimePointsAreNotSpace()
    {
        var stack = new NdArray(new Space(2, 3, 8));
        foreach (int c in new[] { 0, 1, 2 })
            stack.SetSlice([0, c, 0], Step(10).Reshape(1, 1, 8));
        Save("y.npy", stack);
        JsonElement record = Records($"denoise ~/y.npy -o ~/x.npy --axes TCX --lambda 2/4/0 {Exact}")[0];
        Assert.Equal([2, 4, 0], record.List("channels").Select(channel => channel.Number("lambda")));
        Assert.True(record.IsNull("lambda"));
        NdArray x = Load("x.npy");
        Assert.Equal([0.5, 1, 0, 0], [x[0, 0, 0], x[0, 1, 0], x[0, 2, 0], x[1..].Abs().Max()], (a, b) => Math.Abs(a - b) < 5e-3);
        Refused("denoise ~/y.npy -o ~/z.npy --axes TCX --lambda 2/4", "y.npy", "lambda", "3 channels");
    }

    [Fact]
    public void SpacingWeightsTheAxes()
    {
        var columns = new NdArray(new Space(8, 2));
        columns[.., ..1] = columns[.., 1..] = Step(10).Transpose();
        Save("y.npy", columns);
        Records($"denoise ~/y.npy -o ~/x.npy --lambda 8 --spacing 2,0.5 {Exact}");
        Assert.Equal(8 * (0.5 / 2) / 4, Load("x.npy")[0, 0], 5e-3);
    }

    [Fact]
    public void NonNegativeAndInitialReachTheSolver()
    {
        Save("y.npy", Step(10) - 3);
        Save("far.npy", Step(1e4));
        Records("denoise ~/y.npy -o ~/x.npy --lambda 2 --nonnegative");
        Assert.Equal(0, Load("x.npy").Min());
        Records("denoise ~/y.npy -o ~/x.npy --lambda 2 --initial ~/far.npy --iterations 1");
        Assert.InRange(Load("x.npy").Max(), 100, 1e4);
        Save("far.npy", Step(1).Transpose());
        Refused("denoise ~/y.npy -o ~/z.npy --initial ~/far.npy", "--initial", "8×1", "1×8");
    }

    [Fact]
    public void OneThreadGivesTheBitsOfAll()
    {
        Save("y.npy", Noisy(10, 300, 300));
        Records("denoise ~/y.npy -o ~/one.npy --threads 1");
        Records("denoise ~/y.npy -o ~/all.npy");
        Assert.Equal(File.ReadAllBytes(At("all.npy")), File.ReadAllBytes(At("one.npy")));
    }

    [Fact]
    public void TheOutputRecordsACommandThatRepeatsIt()
    {
        Save("y.npy", Noisy(10, 40, 40));
        double lambda = Records("denoise ~/y.npy -o ~/x.tif --method tv --nonnegative --crop 2:,:")[0].Number("lambda");
        Match recorded = Regex.Match(
            Encoding.UTF8.GetString(File.ReadAllBytes(At("x.tif"))),
            @"Imaging \d+\.\d+\.\d+: imaging denoise .*?y\.npy'? (--[ -~]*?2:,:)");
        Assert.Equal(
            FormattableString.Invariant($"--method tv --bad-samples mend --lambda {lambda} --nonnegative --crop 2:,:"),
            recorded.Groups[1].Value);
        Records($"denoise ~/y.npy -o ~/again.npy {recorded.Groups[1].Value}");
        Assert.Equal(0, Load("again.npy").Distance(Load("x.tif")));
    }

    [Theory]
    [InlineData("x.tif")]
    [InlineData("x.h5")]
    [InlineData("x.png")]
    public void TheRecordNamesTheProductOnce(string output)
    {
        Save("y.npy", Noisy(10, 40, 40));
        Records($"denoise ~/y.npy -o ~/{output} --method tv --lambda 1");
        Assert.Single(Regex.Matches(Encoding.UTF8.GetString(File.ReadAllBytes(At(output))), @"Imaging \d+\.\d+\.\d+: "));
    }

    [Fact]
    public void BadDataLeavesTheEarlierOutputWhole()
    {
        NdArray holed = Step(1);
        holed[0, 3] = double.NaN;
        Save("nan.npy", holed);
        Save("y.npy", Step(1));
        File.WriteAllText(At("words.png"), "not a picture");
        File.WriteAllText(At("x.npy"), "earlier");
        Refused("denoise ~/nan.npy -o ~/x.npy --lambda 1", "nan.npy", "NaN at (0, 3)");
        Refused("denoise ~/words.png -o ~/x.npy", "words.png");
        Refused("denoise ~/absent.png -o ~/x.npy", "absent.png");
        Assert.Equal(1, Run("denoise ~/y.npy -o ~/x.npy --lambda 1e300").Code);
        Assert.Equal("earlier", File.ReadAllText(At("x.npy")));
    }
}
