namespace Imaging;

/// <summary>A functional from a user's functions.</summary>
internal sealed class DelegateFunctional(
    Func<NdArray, double>? value,
    Func<NdArray, NdArray>? gradient,
    Func<NdArray, double, NdArray>? prox,
    Func<NdArray, double>? conjugate,
    FunctionalTraits traits) : Functional
{
    public override FunctionalTraits Traits { get; } = traits with
    {
        HasValue = value is not null,
        HasGradient = gradient is not null,
        HasProx = prox is not null,
        HasConjugate = conjugate is not null,
    };

    public override string ToString() => "a functional from functions";

    protected internal override double ValueCore(NdArray x, Workspace workspace) => (value ?? throw Lacks("value"))(x);

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) =>
        DelegateOperator.Receive((gradient ?? throw Lacks("gradient"))(x), result, "The result of gradient");

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        DelegateOperator.Receive((prox ?? throw Lacks("prox"))(v, step), result, "The result of prox");

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) =>
        (conjugate ?? throw Lacks("conjugate"))(p);
}
