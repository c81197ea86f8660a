namespace Imaging.Tests;

/// <summary>What every solver must do, on every device and element type.</summary>
[Trait("Suite", "Contracts")]
public sealed class SolverContract
{
    private static readonly Catalog<KnownProblem> Problems = new(typeof(ProblemCases));
    private static readonly Catalog<SolverCase> Special = new(typeof(SolverCases));

    public static TheoryData<string, string> Rows => TestDevices.Rows(Names);

    internal static IEnumerable<string> Names => Special.Names.Concat(
        SolverCases.General.Keys.SelectMany(solver => Problems.Names.Select(problem => $"{solver} {problem}")));

    [Theory]
    [MemberData(nameof(Rows))]
    public void FindsTheMinimizer(string name, string device)
    {
        foreach ((Setting s, SolverCase test) in MakeEach(name, Setting.All(device, [1], [17], [5, 7], [3, 2, 5])))
        {
            double tolerance = Math.Max(test.Tolerance, s.Space.Type.IsDouble ? 1e-6 : 1e-4);
            using Solver solver = test.Create();
            Result result = solver.Run(new() { Tolerance = tolerance, MaxIterations = 20_000 });
            Assert.True(result.Stop == test.Stop, $"{result} in {s}");

            // The minimiser is exact for data that was then rounded.
            (Functional objective, NdArray minimizer) = test.Problem;
            double value = objective.Value(result.Solution), rounding = 8 * s.Epsilon * s.Space.Scalars;
            Check.Close(value, result.Objective, rounding, s);
            Check.AtMost(
                value - objective.Value(minimizer),
                ((result.Gap ?? 30 * tolerance) * Math.Abs(value)) + rounding,
                $"{result} in {s}");
            Check.Close(minimizer, result.Solution, 3 * Math.Sqrt(tolerance) * (1 + minimizer.Norm()), $"{result} in {s}");
        }
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void StepsRepeatablyAndAsOnTheCpu(string name, string device)
    {
        foreach ((Setting s, SolverCase test) in MakeEach(name, Setting.All(device, [9, 17])))
        {
            using Solver whole = test.Create(), first = test.Create(), second = test.Create();
            using Solver reference = MakeEach(name, [s.Reference])[0].Case.Create();
            whole.Advance(10);
            reference.Advance(10);

            // The steps do not magnify errors, so each adds its own few dozen roundings.
            Check.Close(reference.Current, whole.Current, 10 * 64 * s.Epsilon * (1 + reference.Current.Norm()), s);

            // The later copy lies past the first time that a solver adapts its steps.
            foreach (int split in new[] { 5, 25 })
            {
                while (first.Iteration < split)
                    first.Step();
                second.State.CopyFrom(first.State);
                _ = second.Measure();
                second.Advance(split);
                whole.Advance((2 * split) - whole.Iteration);
                Check.SameBits(whole.Current, second.Current, s);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void AllocatesNothingOnceUnderWay(string name, string device)
    {
        foreach ((Setting s, SolverCase test) in MakeEach(name, Setting.All(device, [9, 17])))
        {
            using Solver solver = test.Create();
            solver.Step();
            long arrays = solver.Bytes;
            solver.Advance(44);

            if (s.Space.Device.IsHost)
                Check.AllocatesNothing(() => Take60Steps(solver), s);
            Assert.Equal(arrays, solver.Bytes);
        }
    }

    private static void Take60Steps(Solver solver)
    {
        solver.Step();
        solver.Advance(59);
    }

    internal static List<(Setting Setting, SolverCase Case)> MakeEach(string name, IEnumerable<Setting> settings) =>
        name.Split(' ') is [string solver, string problem]
            ? [.. Problems.MakeEach(problem, settings).Select(pair =>
                (pair.Setting, new SolverCase(pair.Case, () => SolverCases.General[solver](pair.Case.Objective))))]
            : Special.MakeEach(name, settings);
}
