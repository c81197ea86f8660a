namespace Imaging;

/// <summary>
/// Real functions of the angle α about the axis, as the coefficients of 1, cos α, sin α, cos 2α, sin 2α and so on. A series of
/// order n has 2n + 1 terms, and is fixed by its values at as many evenly spaced angles.
/// </summary>
internal static class AngularSeries
{
    public static int Terms(int order) => (2 * order) + 1;

    /// <summary>The multiple of the angle in a term.</summary>
    public static int Turns(int term) => (term + 1) / 2;

    /// <summary>Writes each term's function at the angle that has this cosine and sine.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Functions(double cos, double sin, Span<double> terms)
    {
        double real = 1, imaginary = 0;
        terms[0] = 1;
        for (int term = 1; term < terms.Length; term += 2)
        {
            (real, imaginary) = ((real * cos) - (imaginary * sin), (real * sin) + (imaginary * cos));
            terms[term] = real;
            terms[term + 1] = imaginary;
        }
    }

    /// <summary>The matrix from a series' terms to its values at evenly spaced angles.</summary>
    public static double[] Synthesis(int angles, int terms)
    {
        var matrix = new double[angles * terms];
        for (int angle = 0; angle < angles; angle++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * angle / angles);
            Functions(cos, sin, matrix.AsSpan(angle * terms, terms));
        }

        return matrix;
    }

    /// <summary>The inverse of the square <see cref="Synthesis"/>.</summary>
    public static double[] Analysis(int terms)
    {
        double[] synthesis = Synthesis(terms, terms), matrix = new double[terms * terms];
        for (int term = 0; term < terms; term++)
        {
            for (int angle = 0; angle < terms; angle++)
                matrix[(term * terms) + angle] = synthesis[(angle * terms) + term] * (term == 0 ? 1 : 2) / terms;
        }

        return matrix;
    }
}
