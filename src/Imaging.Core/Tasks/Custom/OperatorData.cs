namespace Imaging;

/// <summary>Measurements through a user's operator.</summary>
internal sealed class OperatorData : Observation
{
    /// <summary>A blurred picture or a sinogram with this share of noise in its contrast is very noisy indeed.</summary>
    private const double RoughShare = 0.5;

    /// <summary>The shares by which an adjoint may be off without a warning, and without a refusal.</summary>
    private const double RoundedAdjoint = 1e-3, WrongAdjoint = 0.05;

    private readonly LinearOperator model;

    public OperatorData(OperatorTask task, Exposure exposure, Choices known)
        : base(task, exposure, known)
    {
        NdArray data = exposure.Values;
        model = task.Model;
        bool sharesMemory = data.Device == model.Range.Device || (data.Device.IsHost && model.Range.Device.IsHost);
        Refuse.If(!sharesMemory, $"The data is on {data.Device}, but the operator is on {model.Range.Device}.");
        CheckAdjoint();
    }

    public override double NoiseScale => 1 / Gain;

    /// <summary>The operator's norm, by which the data's units differ from the unknown's.</summary>
    private double Gain => model.NormBound > 0 ? model.NormBound : throw new ArgumentException("The operator is zero.");

    public override (NdArray Data, LinearOperator Model) Equations(Patch picture) =>
        (PartOf(Data, picture).Reshape(model.Range), model);

    public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
    {
        NdArray y = Equations(region).Data;
        var problem = new Formulation(y) { Model = model, Boundary = Boundary.Zero, Start = initial ?? BackProjection(y) };
        return problem.Counted(CounterIn(choices), dark: 0);
    }

    public override Formulation Pose(Patch picture, Choices choices, NdArray? initial)
    {
        Formulation problem = Formulate(picture, choices, initial);
        return problem with { FarStart = () => SolveRoughly(picture, choices) };
    }

    public override bool MayBeSignal(NoiseLevel measured, Patch region)
    {
        using NdArray part = Data.Slice(region.Start, region.Shape);
        return measured.Sigma > RoughShare * Contrast(part);
    }

    public override NdArray ToUnknown(NdArray picture) => picture.Reshape(model.Domain);

    /// <summary>The operator is taken for a blur with the same gain and the same size of its columns.</summary>
    public override double FirstWeight(int channel, Patch region, NoiseLevel noise, Method method)
    {
        using NdArray part = Data.Slice(region.Start, region.Shape);
        return Gain * method.WeightUnderBlur(new(model.Domain, noise.Sigma, Contrast(part), ColumnNorm() / Gain));
    }

    public override double ImpulseWeight(int channel) => AutomaticWeight.Impulse(model.Domain, ColumnNorm());

    public override DataNoise NoiseOf(Patch picture, Choices choices)
    {
        DataNoise noise = base.NoiseOf(picture, choices);
        int channel = Stack.ChannelOf(picture);
        bool isGiven = Options.Sigma[channel] is not null || Options.Gain[channel] is not null || Options.GivesSensor(channel);
        return isGiven || !MayBeSignal(MeasureNoise(picture), picture)
            ? noise
            : noise with { Doubt = "The data is too rough to show its noise, so the uncertainty may be far too large." };
    }

    public override NdArray TakeBack(Patch picture, NdArray misfit)
    {
        NdArray back = model.Adjoint(misfit.Reshape(model.Range));
        return back.SetScaled(1 / (Gain * Gain), back);
    }

    protected override NdArray Through(Patch picture, Choices choices, NdArray solution) => model.Apply(ToUnknown(solution));

    /// <summary>Data that is rough throughout says nothing of a gain.</summary>
    public override Sensor CameraOf(int channel, Patch region)
    {
        NoiseLevel measured = MeasureNoise(region);
        bool isSaid = Options.GivesSensor(channel) || Options.Noise == NoiseModel.Poisson;
        return !isSaid && MayBeSignal(measured, region) ? new(0, 0, measured.Sigma) : base.CameraOf(channel, region);
    }

    /// <summary>
    /// By total variation. Aᴴy may have holes or be badly blurred, and a few passes of a denoiser would not get far from it.
    /// </summary>
    private Result SolveRoughly(Patch picture, Choices choices)
    {
        Formulation problem = Formulate(picture, Choices.None, null);
        double sigma = choices.Sigma ?? Math.Sqrt(choices.Gain!.Value * Math.Max(0, MeanOf(picture)));
        double lambda = FirstWeight(Stack.ChannelOf(picture), picture, new NoiseLevel(sigma, 0), Task.Method);
        return Methods.SolveRoughly(problem, lambda, NoiseModel.Gaussian, Options.Cancellation, RoughStart.MostSteps);
    }

    /// <summary>⟨x, AᴴAx⟩ must be ‖Ax‖². No solver finds the minimum with another adjoint.</summary>
    private void CheckAdjoint()
    {
        using NdArray white = Noise.White(model.Domain);
        using NdArray image = model.Apply(white);
        using NdArray back = model.Adjoint(image);
        double error = Math.Abs((white.Dot(back) / image.Dot(image)) - 1);
        string fault = Invariant($"The operator's adjoint is off by {100 * error:G2} %. Checks.Adjoint tests it.");
        Refuse.If(error > WrongAdjoint, fault);
        if (error > RoundedAdjoint)
            Warnings.Add(fault);
    }

    /// <summary>The root mean square of its columns' norms, which is what it does to the size of white noise.</summary>
    private double ColumnNorm()
    {
        using NdArray white = Noise.White(model.Domain);
        using NdArray image = model.Apply(white);
        return image.Norm() / white.Norm();
    }

    /// <summary>The multiple of Aᴴy that explains the data best.</summary>
    private NdArray BackProjection(NdArray y)
    {
        NdArray back = model.Adjoint(y);
        using NdArray image = model.Apply(back);
        double size = image.Norm();
        return size == 0 ? back : back.SetScaled(Math.Pow(back.Norm() / size, 2), back);
    }
}
