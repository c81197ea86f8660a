namespace Imaging.Regression;

/// <summary>A fitted linear model, and how good the fit's optimisation is.</summary>
public sealed record LinearFit
{
    private readonly RegressionLoss loss;

    internal LinearFit(NdArray coefficients, double intercept, RegressionLoss loss)
    {
        Coefficients = coefficients;
        Intercept = intercept;
        this.loss = loss;
    }

    /// <summary>In the shape of one sample's features.</summary>
    public NdArray Coefficients { get; internal init; }

    /// <summary>Zero if the model has none.</summary>
    public double Intercept { get; private init; }

    /// <summary>The coefficients of the unpenalised columns.</summary>
    public IReadOnlyList<double> Covariates { get; internal init; } = [];

    /// <summary>Each sample's own intercept, which is not zero for an outlier; null if the model has none.</summary>
    public NdArray? Outliers { get; internal init; }

    /// <summary>The factor λ of the penalty, for a fit on a path or from a choice of λ; else 1.</summary>
    public double Lambda { get; internal init; } = 1;

    /// <summary>The mean loss plus the penalty.</summary>
    public double Objective { get; internal init; }

    /// <inheritdoc cref="Measurement.Gap"/>
    public double? Gap { get; internal init; }

    /// <inheritdoc cref="Result.Solver"/>
    public string Solver { get; internal init; } = "";

    /// <inheritdoc cref="Result.Stop"/>
    public StopReason Stop { get; internal init; }

    /// <summary>The solver's steps, or its passes over the samples or the coordinates.</summary>
    public int Iterations { get; internal init; }

    /// <inheritdoc cref="Result.Warnings"/>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>What is added to z where the loss has no intercept, so that hazards are relative to the mean sample's.</summary>
    private double Baseline { get; init; }

    /// <summary>
    /// For each sample: a probability for the logistic loss, a mean count for Poisson's, a relative hazard for Cox's, and else z.
    /// </summary>
    /// <param name="design">New samples.</param>
    /// <param name="covariates">Their unpenalised columns, if the model has any.</param>
    public NdArray Predict(Design design, NdArray? covariates = null) =>
        design.Place([.. Linear(design, covariates).Select(loss.Response)]);

    /// <summary>This fit to columns less their centres, as one to the columns themselves.</summary>
    internal LinearFit Uncentred(double[] centres)
    {
        double shift = Host.Read(Coefficients).Zip(centres, (beta, centre) => beta * centre).Sum();
        return loss.HasIntercept ? this with { Intercept = Intercept - shift } : this with { Baseline = Baseline - shift };
    }

    internal double[] Linear(Design design, NdArray? covariates)
    {
        if ((covariates?.Length ?? 0) != (long)design.Samples * Covariates.Count)
        {
            throw new ArgumentException(
                $"The model has {Covariates.Count} unpenalised columns, which each of the {design.Samples} samples needs.");
        }

        double[] free = covariates is null ? [] : Host.Read(covariates);
        NdArray beta = Coefficients.To(design.Coefficients.Type).On(design.Coefficients.Device);
        return [.. Host.Read(design.Operator * beta).Select((z, i) => z + Intercept + Baseline + FreePart(i))];

        double FreePart(int sample) => Covariates.Select((value, k) => value * free[(sample * Covariates.Count) + k]).Sum();
    }
}
