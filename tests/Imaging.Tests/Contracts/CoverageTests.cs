namespace Imaging.Tests;

public sealed class CoverageTests
{
    [Fact]
    public void EveryPublicOperatorFunctionalAndSolverIsInASuite()
    {
        IEnumerable<object> instances =
        [
            .. OperatorContract.Cases.Names.Select(name => OperatorContract.Cases.MakeEach(name, Setting.All("cpu"))[0].Case),
            .. FunctionalContract.Cases.Names.Select(name => FunctionalContract.Cases.MakeEach(name, Setting.All("cpu"))[0].Case),
            new Consensus(), // Its case is the form that it takes in a block space.
            // It minimises nothing: see PlugAndPlayTests.
            new HalfQuadraticSplitting(new SquaredL2Loss(NdArray.Wrap([1f])) + new Bm3d(), [1]),
            .. DenoiserContract.Cases.Names.Select(name => DenoiserContract.Cases.MakeEach(name, Setting.All("cpu"))[0].Case),
            .. SolverContract.Names.Select(name => SolverContract.MakeEach(name, Setting.All("cpu", [5, 7]))[0].Case.Create()),
        ];
        Type[] kinds = [typeof(LinearOperator), typeof(Functional), typeof(Solver)];

        Assert.Empty(typeof(NdArray).Assembly.ExportedTypes
            .Where(type => !type.IsAbstract && kinds.Any(type.IsSubclassOf))
            .Except(instances.Select(instance => instance.GetType())));
    }
}
