using System.Text;

namespace Imaging.Cli.Tests;

public sealed class FitTests : ToolTest
{
    // The columns are orthogonal with unit variance, and y = 10.5 + 2a + 0.25b, so the lasso shrinks each coefficient by λ.
    private const string Clean = "a,b,y\n1,1,12.75\n1,-1,12.25\n-1,1,8.75\n-1,-1,8.25\n";

    [Theory]
    [InlineData(Clean, "utf-8")]
    [InlineData(
        "Größe, am 5.1.2026;;\r\n;;\r\na;b;y\r\n1;1;12,75\r\n1;-1;12,25\r\n;;\r\n-1;1;8,75\r\n-1;-1;8,25\r\n\r\n", "latin1")]
    [InlineData("\uFEFFa\tb\ty\r1\t1\t12.75\r1\t\u22121\t12.25\r-1\t1\t8.75\r-1\t-1\t8.25", "utf-16")]
    [InlineData(
        "\uFEFFsep=,\n\"\",\"a\", b ,\"y\",\n0,1,1,\"12,75\",\n1,1,-1,\"12,25\",\n2,-1,1,\"8,75\",\n3,-1,-1,\"8,25\",\n",
        "utf-8")]
    public void HoweverATableIsSavedItGivesTheLassosCoefficients(string text, string encoding)
    {
        File.WriteAllBytes(At("t.csv"), Encoding.GetEncoding(encoding).GetBytes(text));

        Assert.InRange(Records("fit ~/t.csv --target y --lambda 0.5 --tolerance 1e-12 -o ~/fit.csv")[0].Number("gap"), 0, 1e-12);

        string[][] rows = [.. File.ReadAllLines(At("fit.csv")).Select(line => line.Split(','))];
        Assert.Equal(["name", "intercept", "a", "b"], rows.Select(row => row[0]));
        Assert.Equal([10.5, 1.5, 0], Host.Read(Table.Read(At("fit.csv"), "name").Columns("coefficient")), (x, y) =>
            Math.Abs(x - y) < 1e-5);
    }

    [Fact]
    public void ABadCellIsNamedByRowAndColumnAndANameCannotBecomeAFormula()
    {
        File.WriteAllText(At("empty.csv"), Clean.Replace("1,-1,12.25", "1,,12.25"));
        File.WriteAllText(At("words.csv"), "title\n\n" + Clean.Replace("8.75", "n/a"));
        File.WriteAllText(At("sly.csv"), Clean.Replace("a,b", "=1+1,\"@x,z\""));

        Refused("fit ~/empty.csv --target y -o ~/fit.csv", "row 3, column 'b' is empty");
        Refused("fit ~/words.csv --target y -o ~/fit.csv", "row 6, column 'y'", "n/a");
        Refused("fit ~/words.csv --target z -o ~/fit.csv", "no column 'z'", "a, b, y");
        Refused("fit ~/sly.csv --target y --loss logistic -o ~/fit.csv", "two classes");
        Records("fit ~/sly.csv --target y --lambda 9 -o ~/fit.csv");

        Assert.Equal(["'=1+1,0", "\"'@x,z\",0"], File.ReadAllLines(At("fit.csv"))[2..]);
    }

    [Theory]
    [InlineData("double", 86400)]
    [InlineData("single", 86400)]
    [InlineData("single", 1)]
    public void TimestampsWarnUntilTheyAreStandardized(string precision, double step)
    {
        // This is the clean table with a in thousandths and b as a time, so its lasso is 10.5 + 1.875a + 0.125b at λ = 0.125.
        const double Start = 1.7e9;
        (int A, int B)[] signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)];
        IEnumerable<string> rows = signs.Select(s => $"{s.A}e-4,{Start + (step * s.B):R},7,{10.5 + (2 * s.A) + (0.25 * s.B):R}");
        File.WriteAllLines(At("t.csv"), ["a,when,same,y", .. rows]);
        string fit = $"fit ~/t.csv --target y --lambda 0.125 --tolerance 1e-6 --precision {precision} -o ~/fit.csv";

        if (step > 1)
            Assert.Contains("--standardize", Records(fit)[0].GetProperty("warnings").ToString());
        Assert.DoesNotContain("scales", Records($"{fit} --standardize")[0].GetProperty("warnings").ToString());

        double[] found = Host.Read(Table.Read(At("fit.csv"), "name").Columns("coefficient"));
        Assert.Equal(10.5, found[0] + (found[2] * Start), 1e-3);
        Assert.Equal(1.875, found[1] * 1e-4, 1e-3);
        Assert.Equal(0.125, found[2] * step, 1e-3);
        Assert.Equal(0, found[3]);
    }

    [Fact]
    public void AStackAndAMaskGiveAMapThatIsZeroOutsideTheMask()
    {
        NdArray stack = Noise.Gaussian(new NdArray(new Space(60, 6, 8)), 1);
        NdArray truth = new(new Space(6, 8));
        NdArray mask = NdArray.Full(truth.Space, 1);
        truth[1..4, 2..5] = NdArray.Full(new Space(3, 3), 1);
        mask[.., 7..] = new NdArray(new Space(6, 1));
        Save("stack.npy", stack);
        Save("mask.npy", mask);
        File.WriteAllLines(
            At("t.csv"),
            ["name,y", .. Host.Read(MatrixOperator.Dense(stack.Reshape(60, 48)) * truth.Reshape(48)).Select(y => $"x,{y:R}")]);

        Records("fit ~/t.csv --target y --images ~/stack.npy --mask ~/mask.npy -o ~/map.npy");

        Assert.InRange(Load("map.npy").To(ElementType.Float32).Distance(truth), 0, 0.1);
        Assert.Equal(0, Load("map.npy")[.., 7..].Norm());
    }
}
