namespace Imaging.Tests;

// Declared bases, diagonals between transforms, and operators on blocks and channels.
public static partial class OperatorCases
{
    public static LinearOperator DeclaredPeriodicBlur(Setting s) =>
        Declared(Blurs.Lopsided(s, Boundary.Periodic), new() { DiagonalIn = Eigenbasis.Fourier() });

    public static LinearOperator DeclaredAlongOneAxis(Setting s) =>
        Declared(Blurs.Symmetric(s, Boundary.Reflect), new() { DiagonalIn = Eigenbasis.Cosine(-1) });

    public static LinearOperator DeclaredWeights(Setting s) =>
        Declared(new Diagonal(s.Array()), new() { DiagonalIn = Eigenbasis.Identity });

    public static LinearOperator DeclaredWeightsOfBlocks(Setting s) =>
        Declared(new Diagonal(s.Array(Space.Block(s.Space, s.Space))), new() { DiagonalIn = Eigenbasis.Identity });

    public static LinearOperator DeclaredGram(Setting s) =>
        Declared(new FiniteDifference(s.Space), new() { GramDiagonalIn = Eigenbasis.Cosine() });

    public static LinearOperator SpectrumBetweenFourierTransforms(Setting s)
    {
        var f = new FourierTransform(s.Space);
        return f.H * new Diagonal(s.Array(f.Range)) * f;
    }

    public static LinearOperator SpectrumAlongOneAxis(Setting s)
    {
        var f = new FourierTransform(s.Space, [0]);
        return f.H * (new Diagonal(s.Array(f.Range)) * f);
    }

    public static LinearOperator SpectrumBetweenCosineTransforms(Setting s) =>
        Blurs.Symmetric(s, Boundary.Reflect) * new CosineTransform(s.Space).H
            * (new Diagonal(s.Array()) * new CosineTransform(s.Space));

    public static LinearOperator SpectrumBetweenDifferentTransforms(Setting s) =>
        new CosineTransform(s.Space, [0]).H * new Diagonal(s.Array()) * new CosineTransform(s.Space, [-1]);

    public static LinearOperator SpectrumAfterABlur(Setting s)
    {
        var f = new FourierTransform(s.Space);
        return new Diagonal(s.Array(f.Range)) * (f * Blurs.Lopsided(s, Boundary.Periodic));
    }

    public static LinearOperator SpectrumSampled(Setting s)
    {
        var f = new FourierTransform(s.Space);
        return new Mask(f.Range, s.Mask()) * f;
    }

    public static LinearOperator BlocksOfSlopes(Setting s) =>
        new SymmetricGradient(new(new FiniteDifference(s.Space).Range, Boundary.Reflect));

    public static LinearOperator BlocksJoinedByDifferences(Setting s)
    {
        var d = new FiniteDifference(s.Space, Boundary.Periodic);
        return LinearOperator.SideBySide(d, -new Identity(d.Range));
    }

    public static LinearOperator BlocksPickedAndAdded(Setting s)
    {
        Space three = Space.Block(s.Space, s.Space, s.Space);
        return (Blurs.Symmetric(s, Boundary.Reflect) * new BlockOperator(three, 2)) - (2 * new BlockOperator(three, 0));
    }

    public static LinearOperator BlocksInARow(Setting s) =>
        new BlockRow(Space.Block(s.Space, s.Space, s.Space), [Blurs.Lopsided(s, Boundary.Zero), null, -new Identity(s.Space)], 2);

    public static LinearOperator BlocksOfAReflectedBlur(Setting s) => new Convolution(
        s.Space, s.Array(new Space([.. s.Space.Shape.Select(_ => 3L)]).To(s.Space.Type.Real)), Boundary.Reflect);

    private static LinearOperator Declared(LinearOperator a, OperatorStructure claim) =>
        LinearOperator.From(a.Domain, a.Range, a.Apply, a.Adjoint, claim);
}

/// <summary>Mild blurs along the last axis.</summary>
internal static class Blurs
{
    public static Convolution Lopsided(Setting s, Boundary boundary) => Of(s, [0.0625, 0.75, 0.1875], boundary);

    public static Convolution Symmetric(Setting s, Boundary boundary) => Of(s, [0.125, 0.75, 0.125], boundary);

    private static Convolution Of(Setting s, double[] taps, Boundary boundary) =>
        new(s.Space, Setting.From(taps, new Space(taps.Length).To(s.Space.Type.Real)), boundary);
}
