using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A data term l(y, Ax): how far the measurements that x predicts are from those that were made. With a nonlinear model F it is
/// l(y, F(x)), the same as <c>loss.Of(F)</c>.
/// </summary>
public abstract class Loss : Functional
{
    private readonly Functional body;

    private protected Loss(NdArray data, Operator? model, Functional misfit)
    {
        model?.Range.Require(misfit.Space!, "The data");
        (Data, Model, body) = (data.RequireFinite("The data"), model, model is null ? misfit : misfit.Of(model));
    }

    /// <summary>The measurements y. They are borrowed, and must not change during a solve.</summary>
    public NdArray Data { get; }

    /// <summary>The instrument's model, linear or not; null for the identity.</summary>
    public Operator? Model { get; }

    /// <summary>The instrument's linear model A; null for the identity.</summary>
    /// <exception cref="InvalidOperationException">The model is not linear.</exception>
    public LinearOperator? Operator => Model is null or LinearOperator
        ? (LinearOperator?)Model
        : throw new InvalidOperationException($"The model of this {this} is not linear, so it has no Operator. Use Model.");

    /// <inheritdoc/>
    public sealed override Space Space => body.Space!;

    /// <inheritdoc/>
    public sealed override FunctionalTraits Traits => body.Traits;

    /// <summary>The weight of each datum, if they differ.</summary>
    internal virtual NdArray? Weights => null;

    /// <summary>The same loss of other data and weights.</summary>
    internal virtual Loss With(NdArray y, NdArray? w) => throw new ArgumentException($"No rule for a weight applies to {this}.");

    /// <summary>The squared error of the same model and data, with other weights. Only counts and squares have one.</summary>
    internal virtual Loss Squared(NdArray w) => With(Data, w);

    /// <summary>Checks what the elementwise losses have in common, and adds it to their settings.</summary>
    private protected static ElementwiseSettings Weighted(
        ElementwiseSettings settings, NdArray data, NdArray? weights, double? saturation)
    {
        settings = settings with { Data = data };
        if (weights is not null)
        {
            data.Space.To(data.Type.Real).Require(weights.Space, "The array of weights");
            Groups.RequireWeights(weights);
        }

        if (saturation is double.NaN)
            throw new ArgumentException("The saturation level is NaN.");
        if (saturation is { } level && data.RequireReal("A saturation level").Max() >= data.Type.Round(level))
            weights = weights is null ? data.Map<SignBelow>(level) : weights * data.Map<SignBelow>(level);
        return weights is null ? settings : settings.WithWeights(weights);
    }

    /// <summary>Checks weights, and gives each real number of a space its own.</summary>
    private protected static NdArray? Spread(NdArray? weights, Space space) =>
        weights is null ? null : Groups.Spread(Groups.RequireWeights(weights), space, 0);

    /// <summary>
    /// Compares the moduli of what a model gives with real data. The unit is the size of the largest modulus that fits.
    /// </summary>
    private protected static Functional OfModuli<P>(
        string name, NdArray data, Operator? model, NdArray? weights, double unit)
        where P : struct, IProfile
    {
        Space space = model?.Range ?? data.Space.To(data.Type.Complex);
        space.To(space.Type.Real).Require(data.RequireFinite("The data").Space, "The data");
        return new ProfileFunctional<P>(name, space, 0, LeafFunctional.NonConvex with { HasGradient = true })
        {
            Shapes = Groups.Spread(data, space, 0),
            Weights = Spread(weights, space),
            Unit = unit > 0 ? unit : 1,
        };
    }

    private protected sealed override Functional Realize(Space space) => body;

    /// <summary>1 below a level, and −1 from it on.</summary>
    private protected readonly struct SignBelow : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(x, t, V.Of(1), V.Of(-1));
    }
}
