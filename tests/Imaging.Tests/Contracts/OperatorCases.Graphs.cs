namespace Imaging.Tests;

// Matrices that take samples by their numbers.
public static partial class OperatorCases
{
    public static LinearOperator GatherOfOverlappingGroups(Setting s) =>
        MatrixOperator.Gather(s.Space, [Samples(s, 3), Samples(s, 1), [], Samples(s, 4)]);

    public static LinearOperator GatherOfEverySample(Setting s) => MatrixOperator.Gather(
        s.Space, [.. Enumerable.Range(0, (int)s.Space.Length).Reverse().Select(sample => new[] { sample })]);

    public static LinearOperator GraphDifference(Setting s) =>
        MatrixOperator.GraphDifference(s.Space, [.. Samples(s, 9).Zip(Samples(s, 9))], [1, 0.5, 2, 0, 1, -1, 0.25, 1, 1]);

    public static LinearOperator? MeshGradient(Setting s) => s.Space.Length < 3 ? null : MatrixOperator.MeshGradient(
        s.Space,
        s.Array(new Space(s.Space.Length, 3)),
        [.. Enumerable.Range(0, (int)s.Space.Length - 2).Select(vertex => (vertex, vertex + 1, vertex + 2))]);

    private static int[] Samples(Setting s, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => s.Random.Next((int)s.Space.Length))];
}
