namespace Imaging.Tests;

// Operators from functions, and Jacobians.
public static partial class OperatorCases
{
    public static LinearOperator CalculusFromFunctions(Setting s) =>
        LinearOperator.From(s.Space, s.Space, x => -2 * x, y => -2 * y, new() { GramScale = 4, CoGramScale = 4 });

    public static LinearOperator? CalculusPartition(Setting s) =>
        s.Space.Shape[^1] < 3 ? null : Partition.Of(s.Space, -1, [2.., 0..2]);

    public static LinearOperator? CalculusPartitionWithAGap(Setting s) =>
        s.Space.Shape[0] < 3 ? null : Partition.Of(s.Space, 0, [0..1, 2..]);

    public static LinearOperator? CalculusJacobian(Setting s) => s.Space.IsComplex
        ? null
        : (Differences(s) * (Operator.Pointwise<Examples.Softplus>(s.Space, 2) - Diagonal(s))).Jacobian(s.Array());
}
