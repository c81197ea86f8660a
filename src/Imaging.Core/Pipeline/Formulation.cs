namespace Imaging;

/// <summary>One picture's data term, and where its solver starts. A method adds the prior.</summary>
/// <param name="Data">The measurements y.</param>
internal sealed record Formulation(NdArray Data)
{
    // Data whose mean is this many standard deviations from zero is solved about that mean.
    private const double FarOffset = 16;

    /// <summary>The operator A; null for the identity.</summary>
    public LinearOperator? Model { get; init; }

    public NdArray? Weights { get; init; }

    public double? Saturation { get; init; }

    /// <summary>For Poisson noise; the other data terms have it subtracted.</summary>
    public NdArray? Background { get; init; }

    /// <summary>Replaces the data term with the constraint ‖Ax − y‖₂ ≤ δ.</summary>
    public double? Delta { get; init; }

    /// <summary>
    /// The model's. Unless it is <see cref="Boundary.Zero"/>, or the blur varies, the model must leave a constant as it is.
    /// </summary>
    public Boundary Boundary { get; init; }

    /// <summary>Where the solver starts. Only the identity needs none.</summary>
    public NdArray? Start { get; init; }

    /// <summary>Finds a start that costs a solve, for a method that sees only a few samples far.</summary>
    public Func<Result>? FarStart { get; init; }

    /// <summary>Takes the result from the unknown, if that is larger.</summary>
    public Crop? Window { get; init; }

    /// <summary>Grows a result to that unknown, by mirroring it.</summary>
    public Pad? Margins { get; init; }

    /// <summary>Whether the unknown must be zero or more, whatever the options say.</summary>
    public bool NeedsBound { get; init; }

    /// <summary>The value of white, if a denoiser is to see the unknown as sRGB values. It then <see cref="NeedsBound"/>.</summary>
    public double? DenoiserWhite { get; init; }

    /// <summary>Whether the data is a sensor's counts, whatever noise the options name.</summary>
    public bool IsCounts { get; private init; }

    /// <summary>Whether the unknown is light, and so may not fall below the level that it is solved about.</summary>
    public bool IsLight { get; init; }

    /// <inheritdoc cref="Choices.IsAsReleased"/>
    public bool IsAsReleased { get; init; }

    /// <summary>Whether the result is to have its <see cref="Result.Prediction"/>.</summary>
    public bool Predicts { get; init; }

    /// <summary>What has been subtracted from the data and from the unknown.</summary>
    public double Offset { get; private init; }

    /// <summary>The boundary for a prior's differences.</summary>
    public Boundary Edges => Boundary == Boundary.Periodic ? Boundary.Periodic : Boundary.Reflect;

    public Space Unknown => Model?.Domain ?? Data.Space;

    /// <summary>A blur that varies keeps the light of each point, but gathers more in some places than in others.</summary>
    private bool BendsConstants => Model is ProductConvolution;

    /// <summary>Solves it about its mean, and takes the result from the unknown.</summary>
    public Result Solve(RestoreOptions options, Func<Formulation, Result> minimize)
    {
        Formulation centred = Centred(options);
        Result result = minimize(centred);

        // A sensor's offset has not been through the blur.
        NdArray? prediction = Predicts && IsCounts && BendsConstants ? Model!.Apply(result.Solution) + Offset : null;
        if (centred.Offset != 0)
            result.Solution.SetMapped<Kernels.RealKernels.Add>(result.Solution, centred.Offset);
        if (Predicts)
            result = result with { Prediction = prediction ?? Model!.Apply(result.Solution) };
        if (Window is null)
            return result;
        using NdArray frame = result.Solution;
        return result with { Solution = Window.Apply(frame) };
    }

    /// <summary>
    /// The problem of a sensor's counts, by the shifted Poisson likelihood (Yavuz and Fessler, 1998). Its data must be the
    /// sensor's values, with any background apart.
    /// </summary>
    /// <param name="sensor">Null leaves it as it is.</param>
    /// <param name="dark">
    /// The level of the result without light, which is solved about; zero unless the model keeps constants.
    /// </param>
    public Formulation Counted(Sensor? sensor, double dark)
    {
        if (sensor is null)
            return this;
        double zero = Data.Type.Round(sensor.Zero), offset = Data.Type.Round(dark);
        NdArray counts = Data - zero;
        Kernels.Launch.Map<Kernels.RealKernels.Clamp>([counts, counts], 0, double.PositiveInfinity);
        NdArray? constant = offset == zero ? null : NdArray.Full(Data.Space, offset - zero);
        return this with
        {
            IsCounts = true,
            Data = counts,
            Background = Background is null ? constant : Background + (offset - zero),
            Saturation = Saturation is { } top ? Data.Type.Round(Data.Type.Round(top) - zero) : null,
            Start = (Start ?? Data) - offset,
            Offset = offset,
        };
    }

    /// <inheritdoc cref="Reconstruction.Misfit"/>
    public NdArray Misfit(NdArray x)
    {
        NdArray misfit = Data - (Model?.Apply(x) ?? x);
        if (Background is not null)
            misfit -= Background;
        if (Weights is not null)
            misfit *= Weights.Sqrt().To(misfit.Type);
        return misfit.Space.Rank == 1 && Model is not null ? Model.Adjoint(misfit) : misfit;
    }

    /// <summary>The same problem without a large offset, which would cost the iterate its last digits.</summary>
    public Formulation Centred(RestoreOptions options)
    {
        bool allowsShift = NoiseOf(options) != NoiseModel.Poisson && Boundary != Boundary.Zero && !Data.Space.IsComplex;
        if (!allowsShift)
            return this;
        double mean = Data.Mean();
        double variance = (Data.Dot(Data) / Data.Length) - (mean * mean);
        if (mean * mean <= FarOffset * FarOffset * variance)
            return this;

        // Once an uneven image is subtracted, no one level marks the saturated samples.
        if (BendsConstants && Saturation is { } ceiling && Data.Max() >= Data.Type.Round(ceiling))
            return this;

        double offset = Data.Type.Round(mean);
        return this with
        {
            Data = BendsConstants ? Data - Model!.Apply(NdArray.Full(Unknown, offset)) : Data - offset,
            Start = Start is null ? null : Start - offset,
            Saturation = Saturation is { } top && !BendsConstants ? Data.Type.Round(top) - offset : null,
            Offset = offset,
        };
    }

    public NoiseModel? NoiseOf(RestoreOptions options) => IsCounts ? NoiseModel.Poisson : options.Noise;

    /// <summary>The loss of the noise model.</summary>
    public Loss Loss(RestoreOptions options) => NoiseOf(options) switch
    {
        NoiseModel.Poisson => new PoissonLoss(Data, Model, Weights, Saturation, Background),
        NoiseModel.Impulse => new AbsoluteLoss(Data, Model, Weights, Saturation),
        _ => new SquaredL2Loss(Data, Model, Weights, Saturation),
    };

    /// <summary>That loss, or the constraint that replaces it.</summary>
    public Functional Fit(RestoreOptions options) => Delta is { } delta ? new L2Ball(Data, delta).Of(Model!) : Loss(options);

    public bool IsBounded(RestoreOptions options) => options.NonNegative || NeedsBound || IsLight;

    /// <summary>That bound, for the unknown as it is solved.</summary>
    public double Lowest(RestoreOptions options) => IsLight && !(options.NonNegative && Offset < 0) ? 0 : 0 - Offset;

    /// <summary>An objective with the bound of a non-negative result, if it has one.</summary>
    public Functional Bounded(Functional objective, RestoreOptions options)
    {
        if (!IsBounded(options))
            return objective;
        return objective + (Lowest(options) == 0 ? new NonNegative() : new Box(Lowest(options), double.PositiveInfinity));
    }
}
