namespace Imaging.Mri;

/// <summary>k-space with its coils' maps, as given or as ESPIRiT finds them.</summary>
internal sealed class KSpaceData : Observation
{
    /// <summary>The name of the maps among the choices and the outputs.</summary>
    private const string Maps = "maps";

    /// <summary>Even k-space without noise is taken to be good only to this share of its contrast.</summary>
    private const double LeastNoise = 1e-4;

    /// <summary>The λ from which a search starts, over σ.</summary>
    private const double WeightPerSigma = 0.3;

    private readonly NdArray? maps;
    private Acquisition scan;
    private (NdArray Data, CoilEncoding Model)? encoded;

    public KSpaceData(MriTask task, NdArray kspace, Choices known)
        : base(task, kspace)
    {
        scan = new(task, kspace);
        NdArray? given = ((MriOptions)task.Options).Maps;
        maps = (given ?? known.ArrayOf(Maps))?.On(kspace.Type, kspace.Device).Reshape(scan.Pictures);
        if (task.Method.HasWeight)
            maps ??= scan.EstimateMaps();
        Refuse.If(
            maps?.Norm() == 0, "The coil maps are zero everywhere. Give others, or check that the first axis holds the coils.");
        Calibration = Choices.None.With(Maps, given is null ? maps : null);
        if (scan.IsOffCenter())
            Warnings.Add("The strongest sample lies far from the middle. Zero frequency must be at sample n/2.");
    }

    // The transform is unitary, so nothing magnifies the noise.
    public override double NoiseScale => 0.1;

    private (NdArray Data, CoilEncoding Model) Encoded => encoded ??= scan.Encode(ModelMaps);

    /// <summary>Zero filling needs no maps, but a simulation of its data does.</summary>
    private NdArray ModelMaps => field ??= maps ?? scan.EstimateMaps();

    public override (NdArray Data, LinearOperator Model) Equations(Patch picture) => Encoded;

    public override NdArray Invert(Patch picture)
    {
        NdArray pictures = scan.ZeroFilled();
        if (maps is not null)
            return (pictures * maps.Conjugate()).Sum(0).Reshape(Unknown);
        return (pictures.Shape[0] > 1 ? Coils.RootSumOfSquares(pictures).To(Data.Type) : pictures.Sum(0)).Reshape(Unknown);
    }

    public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
    {
        (NdArray y, CoilEncoding model) = Encoded;
        NdArray start = initial ?? (model.Adjoint(y) / Math.Pow(model.NormBound, 2));
        return new(y) { Model = model, Boundary = Boundary.Zero, Start = start };
    }

    /// <summary>Where no coil sees anything, a prior would make something up.</summary>
    public override void Finish(NdArray solution)
    {
        if (Task.Method.HasWeight)
            solution.SetProduct(solution, KSpace.MaskOf(maps!).To(Data.Type));
    }

    public override NdArray? Misfit(Patch picture, Choices choices, NdArray solution) =>
        Task.Method.HasWeight ? base.Misfit(picture, choices, solution) : null;

    public override NoiseLevel MeasureNoise(Patch region)
    {
        NdArray y = Encoded.Data;
        return new(Math.Max(Coils.NoiseOf(y.Reshape(scan.Pictures.Shape[0], -1)), LeastNoise * Contrast(y)), 0);
    }

    public override double FirstWeight(int channel, Patch region, NoiseLevel noise, Method method) =>
        WeightPerSigma * noise.Sigma;

    public override NdArray DataOf(Patch picture) => Encoded.Data.Reshape(Encoded.Data.Space);

    /// <summary>The samples of a trajectory are weighted, and their noise with them.</summary>
    public override DataNoise NoiseOf(Patch picture, Choices choices) => scan.RootWeights() is { } roots
        ? new(new Sensor(0, 0, Options.Sigma[0] ?? scan.NoiseOfSamples())) { Unevenness = roots }
        : base.NoiseOf(picture, choices);

    /// <summary>Without maps the result has lost its phase, and so does not predict the data.</summary>
    public override NdArray? TakeBack(Patch picture, NdArray misfit)
    {
        NdArray? back = maps is null ? null : Encoded.Model.Adjoint(misfit);
        return back?.SetScaled(Math.Pow(Encoded.Model.NormBound, -2), back);
    }

    public override void Confine(NdArray scene) => scene.SetProduct(scene, KSpace.MaskOf(ModelMaps).To(Data.Type));

    public override Observation Retaken(NdArray data)
    {
        CoilEncoding model = Encoded.Model;
        var again = (KSpaceData)base.Retaken(data);
        again.encoded = (data.Reshape(model.Range), model);
        again.scan = Task.Method.HasWeight ? scan : scan.Decode(again.Encoded.Data, model);
        return again;
    }

    protected override NdArray Through(Patch picture, Choices choices, NdArray solution) => Encoded.Model.Apply(solution);
}
