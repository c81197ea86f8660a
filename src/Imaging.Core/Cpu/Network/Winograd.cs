namespace Imaging.Cpu;

/// <summary>
/// The transforms of F(4×4, 3×3) (Lavin and Gray 2016), which makes 16 results of a 3×3 filter from 36 products instead of 144.
/// Each lane is a channel, and all steps are counted in vectors.
/// </summary>
internal static unsafe class Winograd<V>
    where V : unmanaged, IVector<V>
{
    public const int Results = 4, Side = 6, Terms = Side * Side;

    // The polynomials are evaluated at 0, ±A, ±B and ∞. These points round less than the usual 1 and 2.
    private const double A = 0.625, B = 1.5, A2 = A * A, B2 = B * B;

    /// <summary>Turns a 3×3 filter into its 36 terms.</summary>
    [SkipLocalsInit]
    [MethodImpl(AggressiveOptimization)]
    public static void Filter(V* taps, nint tapStep, V* terms, nint termStep)
    {
        V* half = stackalloc V[Side * 3];
        for (int column = 0; column < 3; column++)
            FilterLine(taps + (column * tapStep), 3 * tapStep, half + column, 3);
        for (int row = 0; row < Side; row++)
            FilterLine(half + (3 * row), 1, terms + (Side * row * termStep), termStep);
    }

    /// <summary>Turns 6×6 pixels, each of some vectors, into their 36 terms.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Input(V* pixels, nint pitch, nint vectors, V* terms, nint termStep, V* half)
    {
        for (nint at = 0, width = Side * vectors; at < width; at++)
            InputLine(pixels + at, pitch, half + at, width);
        for (int row = 0; row < Side; row++, half += Side * vectors, terms += Side * termStep)
        {
            for (nint at = 0; at < vectors; at++)
                InputLine(half + at, vectors, terms + at, termStep);
        }
    }

    /// <summary>Turns 36 sums of products into 4×4 pixels: max(floor, result + bias), stored or added.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Output(
        V* terms, nint termStep, nint vectors, V* pixels, nint pitch, V* biases, V* floor, bool add, V* half)
    {
        nint width = Results * vectors;
        for (int row = 0; row < Side; row++, terms += Side * termStep)
        {
            V* to = half + (row * width);
            for (nint at = 0; at < vectors; at++, to++)
            {
                OutputLine(terms + at, termStep, out V y0, out V y1, out V y2, out V y3);
                (to[0], to[vectors], to[2 * vectors], to[3 * vectors]) = (y0, y1, y2, y3);
            }
        }

        V least = *floor;
        for (int column = 0; column < Results; column++)
        {
            for (nint at = 0; at < vectors; at++, half++, pixels++)
            {
                OutputLine(half, width, out V y0, out V y1, out V y2, out V y3);
                V bias = biases[at];
                Put(pixels, V.Max(least, y0 + bias), add);
                Put(pixels + pitch, V.Max(least, y1 + bias), add);
                Put(pixels + (2 * pitch), V.Max(least, y2 + bias), add);
                Put(pixels + (3 * pitch), V.Max(least, y3 + bias), add);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static void Put(V* target, V value, bool add) => *target = add ? *target + value : value;

    [MethodImpl(AggressiveInlining)]
    private static void FilterLine(V* g, nint step, V* to, nint toStep)
    {
        V g0 = g[0], g1 = g[step], g2 = g[2 * step];
        V evenA = V.MultiplyAdd(V.Of(A2), g2, g0), oddA = V.Of(A) * g1, normA = V.Of(1 / (2 * A2 * (A2 - B2)));
        V evenB = V.MultiplyAdd(V.Of(B2), g2, g0), oddB = V.Of(B) * g1, normB = V.Of(1 / (2 * B2 * (B2 - A2)));
        to[0] = g0 * V.Of(1 / (A2 * B2));
        to[toStep] = (evenA + oddA) * normA;
        to[2 * toStep] = (evenA - oddA) * normA;
        to[3 * toStep] = (evenB + oddB) * normB;
        to[4 * toStep] = (evenB - oddB) * normB;
        to[5 * toStep] = g2;
    }

    [MethodImpl(AggressiveInlining)]
    private static void InputLine(V* d, nint step, V* to, nint toStep)
    {
        V d1 = d[step], d2 = d[2 * step], d3 = d[3 * step], d4 = d[4 * step];
        to[0] = V.MultiplyAdd(V.Of(A2 * B2), d[0], V.MultiplyAdd(V.Of(-A2 - B2), d2, d4));
        V even = V.MultiplyAdd(V.Of(-B2), d2, d4), odd = V.Of(A) * V.MultiplyAdd(V.Of(-B2), d1, d3);
        to[toStep] = even + odd;
        to[2 * toStep] = even - odd;
        even = V.MultiplyAdd(V.Of(-A2), d2, d4);
        odd = V.Of(B) * V.MultiplyAdd(V.Of(-A2), d1, d3);
        to[3 * toStep] = even + odd;
        to[4 * toStep] = even - odd;
        to[5 * toStep] = V.MultiplyAdd(V.Of(A2 * B2), d1, V.MultiplyAdd(V.Of(-A2 - B2), d3, d[5 * step]));
    }

    [MethodImpl(AggressiveInlining)]
    private static void OutputLine(V* m, nint step, out V y0, out V y1, out V y2, out V y3)
    {
        V m1 = m[step], m2 = m[2 * step], m3 = m[3 * step], m4 = m[4 * step];
        V evenA = m1 + m2, oddA = m1 - m2, evenB = m3 + m4, oddB = m3 - m4;
        y0 = m[0] + evenA + evenB;
        y1 = V.MultiplyAdd(V.Of(A), oddA, V.Of(B) * oddB);
        y2 = V.MultiplyAdd(V.Of(A2), evenA, V.Of(B2) * evenB);
        y3 = V.MultiplyAdd(V.Of(A2 * A), oddA, V.MultiplyAdd(V.Of(B2 * B), oddB, m[5 * step]));
    }
}
