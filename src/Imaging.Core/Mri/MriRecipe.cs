using System.Diagnostics;

namespace Imaging.Mri;

/// <summary>Reconstructs one complex picture from its coils' k-space.</summary>
internal sealed class MriRecipe : Recipe
{
    public const RestoreMethod Usual = RestoreMethod.Wavelet;

    private readonly Acquisition scan;
    private readonly NdArray? maps;
    private readonly Lazy<(CoilEncoding Model, NdArray Data)> encoded;

    public MriRecipe(NdArray kspace, MriOptions options)
        : base(
            kspace.Reshape(kspace.Shape.AsSpan()), options, Usual, [RestoreMethod.ZeroFilled, RestoreMethod.Sense, .. Priors])
    {
        Refuse(NoiseKind != NoiseModel.Gaussian || options.NonNegative,
            "k-space has Gaussian noise, and its picture is complex, so it has no bound.");
        if (!HasWeight)
            RefusePriorSettings("Zero filling", iterates: false);
        Refuse(Method == RestoreMethod.Sense && options is not { Solver: null, LambdaRule: null }, "SENSE takes no solver, and no rule for lambda.");
        scan = new(Data, options);
        ResultSpace = scan.Pictures.Reshaped(scan.Pictures.Shape.AsSpan(1..));
        Refuse(
            options.Maps is { } given && !given.Shape.Where(n => n > 1).SequenceEqual(scan.Pictures.Shape.Where(n => n > 1)),
            $"The maps are {string.Join('×', options.Maps?.Shape ?? [])}, but the coils' pictures are {string.Join('×', scan.Pictures.Shape)}.");
        maps = options.Maps?.To(Data.Type).On(Data.Device).Reshape(scan.Pictures) ?? (HasWeight ? scan.EstimateMaps() : null);
        Refuse(maps?.Norm() == 0, "The coil maps are zero everywhere. Give others, or check that the first axis holds the coils.");
        encoded = new(() => scan.Encode(maps!));
        if (scan.IsOffCenter)
            Warnings.Add("The strongest sample lies far from the middle. Zero frequency must be at sample n/2.");
    }

    public override Space ResultSpace { get; }

    public override SolverOptions Defaults => new() { Tolerance = Method == RestoreMethod.Sense || Spins ? 1e-4 : 5e-3, MaxIterations = 1000 };

    public override long PictureBytes => base.PictureBytes + (14 * scan.Pictures.Bytes);

    protected override bool HasWeight => Method != RestoreMethod.ZeroFilled;

    protected override WeightRule UsualRule => Method == RestoreMethod.Sense ? WeightRule.Guess : WeightRule.Gcv;

    // The transform is unitary, so nothing magnifies the noise.
    protected override double NoiseScale => 0.1;

    private bool Spins => Method == RestoreMethod.Wavelet && Options.Solver is null or SolverKind.Fista;

    public override Choice Choose(int channel, Patch region) => HasWeight ? base.Choose(channel, region) : new(null, null);

    public override Result Solve(Patch picture, Choice choice, SolverOptions limits)
    {
        long began = Stopwatch.GetTimestamp();
        if (!HasWeight)
        {
            NdArray pictures = scan.ZeroFilled();
            NdArray x = maps is null && pictures.Shape[0] > 1
                ? Coils.RootSumOfSquares(pictures).To(Data.Type)
                : (maps?.Conjugate() is { } back ? pictures * back : pictures).Sum(0);
            return Result.Direct(x.Reshape(ResultSpace), "Zero filling", began, limits.Cancellation);
        }

        using Solver? linear = Method == RestoreMethod.Sense
            ? new Cgls(encoded.Value.Data, encoded.Value.Model, limits.Initial, choice.Lambda!.Value)
            : null;
        Result result = linear is null ? base.Solve(picture, choice, limits) : new Driver(linear, limits).Run(linear.Surrender);

        // Where no coil sees anything, a prior would make something up.
        result.Solution.SetProduct(result.Solution, KSpace.MaskOf(maps!).To(Data.Type));
        return result;
    }

    public override NdArray? Misfit(Patch picture, Choice choice, NdArray solution) => HasWeight ? base.Misfit(picture, choice, solution) : null;

    protected override Formulation Formulate(Patch region, Choice choice, NdArray? initial) => new(encoded.Value.Data, Method)
    {
        Model = encoded.Value.Model,
        Boundary = Boundary.Zero,
        Start = initial ?? encoded.Value.Model.Adjoint(encoded.Value.Data) / Math.Pow(encoded.Value.Model.NormBound, 2),
        OwnPrior = Spins ? new CycleSpinning(ResultSpace) : null,
        UsualSolver = Method == RestoreMethod.TotalGeneralizedVariation ? null : SolverKind.Fista,
    };

    protected override NoiseLevel MeasureNoise(Patch region) =>
        new(Math.Max(Coils.NoiseOf(encoded.Value.Data.Reshape(scan.Pictures.Shape[0], -1)), 1e-4 * Contrast(encoded.Value.Data)), 0);

    /// <summary>For SENSE, the noise's variance over the picture's.</summary>
    protected override double Weight(int channel, Patch region, NoiseLevel noise) =>
        Method == RestoreMethod.Sense ? 20 * Math.Pow(noise.Sigma / encoded.Value.Data.Norm(), 2) * ResultSpace.Length : 0.3 * noise.Sigma;

    protected override IReadOnlyList<Patch> TrialParts(Patch region) => [region];
}
