namespace Imaging.Regression;

/// <summary>The centre and the spread of each column of a design, and the change to columns of unit spread and back.</summary>
internal sealed class ColumnScales
{
    /// <summary>A column whose spread is at most this share of its centre varies only by rounding.</summary>
    private const double Rounding = 1e-15;

    private readonly Design design;
    private readonly double[] centres, spreads;

    /// <param name="design">The columns.</param>
    /// <param name="weights">Of the samples.</param>
    /// <param name="centred">Whether the model ignores a column's level. If it does not, spreads are taken about zero.</param>
    public ColumnScales(Design design, double[] weights, bool centred)
    {
        this.design = design;
        centres = new double[design.Coefficients.Length];
        spreads = new double[centres.Length];
        double total = weights.Sum();
        double[] shares = [.. weights.Select(weight => weight / total)];
        for (int j = 0; j < centres.Length; j++)
        {
            double[] column = design.Column(j);
            centres[j] = centred ? Mean(column, shares) : 0;
            double spread = RootMeanSquare(column, centres[j], shares);
            spreads[j] = spread > Rounding * Math.Abs(centres[j]) ? spread : 0;
        }
    }

    public IReadOnlyList<double> Centres => centres;

    /// <summary>Zero for a constant column.</summary>
    public IReadOnlyList<double> Spreads => spreads;

    /// <summary>The design whose columns have centre 0 and spread 1. A constant column becomes zero.</summary>
    public Design Standardized()
    {
        int n = design.Samples, p = centres.Length;
        if (design.IsDenseArray)
        {
            // The centres are taken out in double precision, before any product can round away a column's last digits.
            double[] rows = [.. design.Rows.Select((value, i) => PerSpread(value - centres[i % p], i % p))];
            return new(design, rows);
        }

        // Centring is a correction of rank one, so a sparse design stays sparse.
        NdArray factors = design.Place([.. spreads.Select((_, j) => PerSpread(1, j))]).Reshape(design.Coefficients);
        var level = MatrixOperator.Dense(design.Place([.. centres.Select(PerSpread)], 1, p), design.Coefficients);
        var everySample = MatrixOperator.Dense(design.Place([.. Enumerable.Repeat(1.0, n)], n, 1), range: design.Operator.Range);
        return new((design.Operator * new Diagonal(factors)) - (everySample * level));
    }

    /// <summary>The coefficients of the standardised columns that equal some in the columns' own units.</summary>
    public NdArray ToStandard(NdArray coefficients)
    {
        design.Coefficients.Require(coefficients.Space, "The initial array");
        return coefficients * design.Place(spreads).Reshape(design.Coefficients);
    }

    /// <summary>A fit to the standardised columns, in the columns' own units.</summary>
    public LinearFit Restore(LinearFit fit)
    {
        NdArray beta = design.Place([.. Host.Read(fit.Coefficients).Select(PerSpread)]).Reshape(design.Coefficients);
        return (fit with { Coefficients = beta }).Uncentred(centres);
    }

    /// <summary>Summing the differences from one value leaves the mean of a constant column exact.</summary>
    private static double Mean(double[] column, double[] shares)
    {
        double first = column[Array.FindIndex(shares, share => share > 0)];
        double rest = 0;
        for (int i = 0; i < column.Length; i++)
            rest += shares[i] * (column[i] - first);
        return first + rest;
    }

    /// <summary>Dividing by the largest deviation keeps the squares from overflowing or vanishing.</summary>
    private static double RootMeanSquare(double[] column, double centre, double[] shares)
    {
        double largest = 0;
        for (int i = 0; i < column.Length; i++)
            largest = Math.Max(largest, shares[i] > 0 ? Math.Abs(column[i] - centre) : 0);
        if (largest == 0)
            return 0;

        double sum = 0;
        for (int i = 0; i < column.Length; i++)
        {
            double deviation = shares[i] > 0 ? (column[i] - centre) / largest : 0;
            sum += shares[i] * deviation * deviation;
        }

        return largest * Math.Sqrt(sum);
    }

    private double PerSpread(double value, int column) => spreads[column] > 0 ? value / spreads[column] : 0;
}
