namespace Imaging;

/// <summary>
/// Finds x from y = Ax + noise, for a linear operator of your own. Nothing is known of how far the operator reaches, so a picture
/// is never cut, but those of a stack are tiles of their own.
/// </summary>
public sealed class OperatorTask : RestoreTask
{
    /// <summary>The samples along each space axis of a miniature's unknown, and the most of its data.</summary>
    private const int MiniatureSide = 32, MiniatureData = 1 << 20;

    /// <summary>Sets up <see cref="Restore.Solve"/> for data of a space.</summary>
    public OperatorTask(Space data, LinearOperator model, RestoreOptions options)
        : base(Stacked(data, model), options, RestoreMethod.TotalVariation, Offered())
    {
        Refuse.If(!model.Domain.Blocks.IsEmpty, $"The unknown must be one array, unlike {model.Domain}. Minimize takes blocks.");
        Model = model;
        ResultSpace = new([.. Data.Axes.Take(StackRank), .. model.Domain.Axes], model.Domain.Type);
        CheckInitial();
    }

    /// <inheritdoc/>
    public override Space ResultSpace { get; }

    /// <inheritdoc/>
    public override bool DataIsPicture => false;

    internal LinearOperator Model { get; }

    /// <summary>An operator has no identity, so it is known by what it makes of a random array.</summary>
    internal override IEnumerable<object?> Key => field ??= [string.Join('x', Model.Domain.Shape), Fingerprint()];

    internal override double StepCost => FourierStep;

    internal override bool HasSensor => !Data.IsComplex;

    /// <summary>Its data need not be a picture, in which a sample that stands alone would be wrong.</summary>
    private protected override bool FindsBadSamples => false;

    internal override bool TriesCrops => false;

    internal override bool MayBeNoPicture => true;

    /// <summary>The formula was fitted to blurs, so for another operator even a noisy search is the better guide.</summary>
    internal override int FewestSearched => 256;

    /// <summary>The batch axes before those of the operator's range.</summary>
    private int StackRank => Data.Rank - Model.Range.Rank;

    internal override RestoreTask With(Space data, RestoreOptions options) => new OperatorTask(data, Model, options);

    internal override Observation Observe(NdArray data, Choices known) =>
        new OperatorData(this, Expose(data.RequireFinite("The data"), known), known);

    internal override Patch ToResult(Patch region) => new(
        [.. region.Start[..StackRank], .. new long[Model.Domain.Rank]], [.. region.Shape[..StackRank], .. Model.Domain.Shape]);

    internal override Space Frame(Space region) => Model.Domain.To(Device.Cpu);

    internal override long Extent(Space region) => Model.Domain.Bytes + Model.Range.Bytes;

    /// <summary>
    /// An operator cannot be made smaller, so one without structure stands in, with as much data for each unknown.
    /// </summary>
    internal override RestoreTask Miniature(Space like, RestoreOptions options)
    {
        Space domain = Frame(like).WithShape([.. Model.Domain.Shape.Select(length => Math.Min(length, MiniatureSide))]);
        long samples = (long)Math.Clamp((double)domain.Length * Model.Range.Length / Model.Domain.Length, 1, MiniatureData);
        Space range = Data.Reshaped([samples]);
        return new OperatorTask(range, new Averaging(domain.To(like.Device), range.To(like.Device)), options);
    }

    /// <summary>The data's axes: a batch axis for each before the operator's own, which are never solved apart.</summary>
    private static Space Stacked(Space data, LinearOperator model)
    {
        Space range = model.Range;
        int stackRank = data.Rank - range.Rank;
        Refuse.If(
            stackRank < 0 || !data.Shape[stackRank..].SequenceEqual(range.Shape) || data.Type != range.Type,
            $"The data is {data}, but must be the operator's range, {range}, or a stack of such arrays.");
        IEnumerable<Axis> stack = data.Axes.Take(stackRank).Select(axis => axis with { Role = AxisRole.Batch });
        IEnumerable<Axis> own =
            range.Axes.Select(axis => axis.Role == AxisRole.Batch ? axis with { Role = AxisRole.Component } : axis);
        return new([.. stack, .. own], data.Type);
    }

    private static Method[] Offered()
    {
        var stopping = new SolverOptions { Tolerance = 3e-3 };
        return
        [
            .. Methods.Priors(stopping, looseTolerance: 3e-2),
            Methods.PlugAndPlay,
            Methods.Hessian with { Stopping = stopping },
            Methods.Cgls,
        ];
    }

    /// <summary>To four digits, which the order of a sum leaves alone.</summary>
    private string Fingerprint()
    {
        using NdArray probe = Noise.White(Model.Domain);
        using NdArray image = Model.Apply(probe);
        using NdArray other = Noise.White(Model.Range, seed: 1);
        double size = image.Norm();
        return Invariant($"{size:G4} {(size == 0 ? 0 : image.Dot(other) / size):F2}");
    }

    /// <summary>Each datum is the mean of the unknown.</summary>
    private sealed class Averaging(Space domain, Space range) : LinearOperator(domain, range)
    {
        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => result.Fill(Share(x));

        protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => result.Fill(Share(y));

        private double Share(NdArray values)
        {
            using NdArray ones = NdArray.Full(values.Space, 1);
            return values.Dot(ones) / Domain.Length;
        }
    }
}
