using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Imaging.Regression;

/// <summary>
/// The intercept and the unpenalised columns, as an orthonormal basis Q. Solvers see the features with Q's part taken out, which
/// makes them far better conditioned, and changes only the free coefficients.
/// </summary>
internal sealed class FreeColumns
{
    private readonly Design design;
    private readonly bool intercept;
    private readonly Matrix<double>? triangle;
    private readonly MatrixOperator? basis;

    public FreeColumns(Design design, bool intercept, NdArray? covariates)
    {
        this.design = design;
        this.intercept = intercept;
        int n = design.Samples;
        if (covariates is not null && covariates.Shape[0] != n)
            throw new ArgumentException($"The unpenalised columns have {covariates.Shape[0]} rows, but there are {n} samples.");
        covariates?.RequireReal("A design").RequireFinite("The array of unpenalised columns");
        double[] given = covariates is null ? [] : Host.Read(covariates);
        int width = given.Length / n;
        int first = intercept ? 1 : 0;
        Count = first + width;
        if (Count == 0)
            return;

        Matrix<double> columns = Matrix<double>.Build.Dense(n, Count, (i, k) => k < first ? 1 : given[(i * width) + k - first]);
        QR<double>? factors = Count <= n ? columns.QR() : null;
        if (factors is null || !AreIndependent(columns, factors.R))
            throw new ArgumentException("An unpenalised column is constant, or follows from the others. Leave it out.");
        triangle = factors.R;
        Rows = factors.Q.ToRowMajorArray();
        basis = MatrixOperator.Dense(design.Place(Rows, n, Count));
    }

    public int Count { get; }

    /// <summary>Q, row by row.</summary>
    public double[] Rows { get; } = [];

    /// <summary>Null if there are no free columns.</summary>
    public LinearOperator? Basis => basis;

    /// <summary>I − QQᵀ.</summary>
    public LinearOperator Complement =>
        basis is null ? new Identity(design.Operator.Range) : new Identity(basis.Range) - (basis * basis.H);

    /// <summary>The fit whose predictions are z.</summary>
    public LinearFit Fit(NdArray coefficients, NdArray z, RegressionLoss loss)
    {
        double[] free = [];
        if (basis is not null)
        {
            double[] inBasis = Host.Read(basis.Adjoint(z - (design.Operator * coefficients)));
            free = [.. triangle!.Solve(Vector<double>.Build.Dense(inBasis))];
        }

        return new(coefficients, intercept ? free[0] : 0, loss) { Covariates = intercept ? free[1..] : free };
    }

    /// <summary>Whether each column has more than rounding left once those before it are taken out.</summary>
    private static bool AreIndependent(Matrix<double> columns, Matrix<double> triangle) =>
        Enumerable.Range(0, columns.ColumnCount).All(k => Math.Abs(triangle[k, k]) > 1e-10 * columns.Column(k).L2Norm());
}
