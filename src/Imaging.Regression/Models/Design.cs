namespace Imaging.Regression;

/// <summary>
/// The features of some samples: a linear map from coefficients, of any shape, to one prediction for each sample.
/// </summary>
public sealed class Design
{
    private readonly Lazy<LinearOperator> map;
    private readonly Lazy<double[]> rows;

    /// <summary>From any real operator with one axis in its range, such as <see cref="MatrixOperator.Sparse"/>.</summary>
    public Design(LinearOperator model)
    {
        bool isReal = !model.Domain.IsComplex && !model.Range.IsComplex;
        if (model.Range.Rank != 1 || !isReal)
        {
            throw new ArgumentException(
                $"A design takes real coefficients to a list of predictions, unlike {model.Domain} to {model.Range}.");
        }

        Coefficients = model.Domain;
        Samples = (int)model.Range.Length;
        map = new(model);
        rows = new(() => Tabulate(model));
    }

    /// <summary>
    /// From a dense array with the samples along its first axis, which is borrowed. The other axes are the coefficients'.
    /// </summary>
    /// <param name="samples">A matrix, or a stack of pictures.</param>
    /// <param name="mask">For pictures, not zero where they count.</param>
    public Design(NdArray samples, NdArray? mask = null)
    {
        if (samples.RequireReal("A design").RequireFinite("The design").Space.Rank < 2)
            throw new ArgumentException($"A design needs an axis of samples and one of features, unlike {samples.Space}.");
        Coefficients = new(samples.Space.Axes.Skip(1), samples.Type, samples.Device);
        Samples = (int)samples.Shape[0];
        IsDenseArray = FitsDense;
        NdArray matrix = samples.Reshape(Samples, -1);
        if (mask is null)
        {
            map = new(() => MatrixOperator.Dense(matrix, Coefficients));
            rows = new(() =>
            {
                RequireFitsDense();
                return Host.Read(matrix);
            });
            return;
        }

        Region = Masks.Marked(mask, Coefficients);
        var inside = new Mask(Coefficients, Region);
        NdArray columnsInside = new Mask(matrix.Space, Region.Reshape(1, -1)).Apply(matrix).Reshape(Samples, -1);
        map = new(MatrixOperator.Dense(columnsInside) * inside);
        rows = new(() => Tabulate(Operator));
    }

    /// <summary>From the rows of a dense matrix, for the samples and the coefficients of another design.</summary>
    internal Design(Design like, double[] values)
    {
        Coefficients = like.Coefficients;
        Samples = like.Samples;
        IsDenseArray = true;
        map = new(MatrixOperator.Dense(Place(values, Samples, Coefficients.Length), Coefficients));
        rows = new(values);
    }

    /// <summary>The space of the coefficients.</summary>
    public Space Coefficients { get; }

    /// <summary>The number of samples.</summary>
    public int Samples { get; }

    /// <summary>1 within the mask and 0 elsewhere, for <see cref="TotalVariation.Region"/>; null if there is none.</summary>
    public NdArray? Region { get; }

    /// <summary>The map from coefficients to predictions.</summary>
    public LinearOperator Operator => map.Value;

    /// <summary>The dense matrix, row by row, on the host.</summary>
    internal double[] Rows => rows.Value;

    internal bool FitsDense => Samples * Coefficients.Length <= 1 << 28;

    /// <summary>Whether it came as an array, and <see cref="Rows"/> can hold it.</summary>
    internal bool IsDenseArray { get; }

    /// <summary>Whether its columns are the marks of a <see cref="Binarizer"/>.</summary>
    internal bool HoldsBins { get; init; }

    /// <summary>A dense design.</summary>
    public static implicit operator Design(NdArray samples) => new(samples);

    /// <summary>One feature of every sample. A design too large for <see cref="Rows"/> gives it by a product.</summary>
    internal double[] Column(int feature)
    {
        if (!FitsDense)
        {
            using var unit = new NdArray(Coefficients);
            unit.Reshape(-1)[feature] = 1;
            using NdArray product = Operator * unit;
            return Host.Read(product);
        }

        double[] all = Rows;
        var column = new double[Samples];
        long width = Coefficients.Length;
        for (int i = 0; i < column.Length; i++)
            column[i] = all[(i * width) + feature];
        return column;
    }

    /// <summary>A real number for each sample.</summary>
    internal double[] PerSample(NdArray values, string what) => values.Length == Samples
        ? Host.Read(values.RequireReal(what).RequireFinite(what))
        : throw new ArgumentException($"{what} has {values.Length} values, but there are {Samples} samples.");

    /// <summary>Each sample's weight; by default 1.</summary>
    internal double[] Weights(NdArray? given)
    {
        if (given is null)
            return [.. Enumerable.Repeat(1.0, Samples)];
        double[] weights = PerSample(given, "The array of weights");
        if (weights.Min() < 0 || weights.Max() <= 0)
            throw new ArgumentException("The samples' weights cannot be negative, or all zero.");
        return weights;
    }

    internal NdArray Place(double[] values, params ReadOnlySpan<long> shape) =>
        NdArray.Wrap(values, shape).To(Coefficients.Type).On(Coefficients.Device);

    private void RequireFitsDense()
    {
        if (!FitsDense)
            throw new ArgumentException("This method holds the design as a dense matrix, of at most 2²⁸ entries.");
    }

    private double[] Tabulate(LinearOperator model)
    {
        RequireFitsDense();
        return [.. Enumerable.Range(0, Samples).SelectMany(Row)];

        double[] Row(int sample)
        {
            using var unit = new NdArray(model.Range);
            unit[sample] = 1;
            return Host.Read(model.Adjoint(unit));
        }
    }
}
