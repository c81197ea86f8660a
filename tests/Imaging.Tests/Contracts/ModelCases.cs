using static Imaging.Models;

namespace Imaging.Tests;

/// <summary>
/// A nonlinear operator joins <see cref="ModelContract"/> with a method here. It must be smooth where all real numbers of its
/// argument lie between ¼ and 1.
/// </summary>
public static class ModelCases
{
    public static Operator ModelProduct(Setting s)
    {
        (Operator a, Operator b) = Unknowns(s, s.Space.Shape.AsSpan());
        return Product(a, b);
    }

    public static Operator ModelProductWithALeadingAxis(Setting s)
    {
        (Operator picture, Operator maps) = Unknowns(s, [2, .. s.Space.Shape]);
        return Product(maps, picture);
    }

    public static Operator ModelProductThatRepeatsBoth(Setting s)
    {
        (Operator a, Operator b) = Unknowns(s, [2, .. s.Space.Shape.Select((n, axis) => axis == 0 ? 1 : n)]);
        return Product(a, Real(b));
    }

    public static Operator ModelOfSharedParts(Setting s)
    {
        Operator part = Exp(new Diagonal(s.Array())), square = Product(part, part);
        return 0.1 * (Product(square, part - s.Array()) + (s.RealArray(0, 1) - square));
    }

    public static Operator ModelOfPointwiseMaps(Setting s)
    {
        Operator x = Real(new Identity(s.Space));
        return Log(x) + Sin(3 * x) + Cos(Pow(x, -0.7)) + Pow(-x, 3) + SquaredModulus(new Identity(s.Space));
    }

    public static Operator ModelOfAField(Setting s)
    {
        (Operator amplitude, Operator phase) = Unknowns(s, s.Space.Shape.AsSpan());
        Operator field = Product(amplitude, Phasor(2 * Real(phase)));
        return SquaredModulus(new FourierTransform(field.Range) * field);
    }

    public static Operator ModelOfADecay(Setting s)
    {
        (Operator size, Operator rate) = Unknowns(s, s.Space.Shape.AsSpan());
        return Product(size, Exp(Product(s.Array(s.Space.Reshaped([3, .. s.Space.Shape.Select(_ => 1L)])), rate)));
    }

    public static Operator ModelStack(Setting s)
    {
        (Operator a, Operator b) = Unknowns(s, [2]);
        return Stack(Exp(a), b, Product(b, b), b);
    }

    public static Operator ModelPeriodicBlur(Setting s) => Blur(s, Boundary.Periodic, _ => 3);

    public static Operator ModelReflectingBlur(Setting s) => Blur(s, Boundary.Reflect, _ => 2);

    public static Operator ModelBlurAmongZeros(Setting s) => Blur(s, Boundary.Zero, _ => 4);

    public static Operator ModelValidBlur(Setting s) => Blur(s, Boundary.Valid, n => Math.Min(n, 3));

    public static Operator? ModelShift(Setting s) => Moved(s, Boundary.Periodic, [s.Space.Rank]);

    public static Operator? ModelReflectingShifts(Setting s) => Moved(s, Boundary.Reflect, [2, s.Space.Rank]);

    public static Operator? ModelShiftOfAKnownPicture(Setting s) =>
        s.Space.Length == 1 ? null : Shift(s.Array(), new Identity(s.Space.Reshaped([s.Space.Rank]).To(s.Space.Type.Real)));

    /// <summary>The blocks of an unknown, of which the first is the setting's space.</summary>
    internal static (Operator First, Operator Second) Unknowns(Setting s, ReadOnlySpan<long> second)
    {
        Space unknown = Space.Block(s.Space, s.Space.Reshaped(second));
        return (Block(unknown, 0), Block(unknown, 1));
    }

    private static Operator Blur(Setting s, Boundary boundary, Func<long, long> width)
    {
        (Operator picture, Operator kernel) = Unknowns(s, [.. s.Space.Shape.Select(width)]);
        return Convolve(picture, kernel, boundary);
    }

    private static Operator? Moved(Setting s, Boundary boundary, ReadOnlySpan<long> shifts)
    {
        (Operator picture, Operator shift) = Unknowns(s, shifts);
        return s.Space.Length == 1 ? null : Shift(picture, Real(shift), boundary);
    }
}
