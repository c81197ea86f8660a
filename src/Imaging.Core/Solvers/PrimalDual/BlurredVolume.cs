namespace Imaging;

/// <summary>
/// The terms of a real volume's deconvolution: a fit to its blur, a norm of its first or second differences, and perhaps bounds.
/// </summary>
/// <param name="Blur">The model.</param>
/// <param name="Fit">Squared errors or Poisson's divergence.</param>
/// <param name="Prior">A <see cref="RadialFunctional"/> of the differences.</param>
/// <param name="Bounds">Those of x, which may be infinite.</param>
internal sealed record BlurredVolume(
    LinearOperator Blur, ElementwiseFunctional Fit, Term Prior, (double Lower, double Upper) Bounds)
{
    public bool HasCounts => Fit.Settings.HasDomain;

    /// <summary>The operator with the sizes of the blur's entries.</summary>
    public LinearOperator Magnitude => (Blur as Convolution)?.Magnitude ?? Blur;

    /// <summary>The problem's terms in these roles; null if it has another form.</summary>
    public static BlurredVolume? Of(Problem problem)
    {
        if (!IsVolume(problem.Space) || problem.Given is not ([_, _] or [_, _, _]))
            return null;
        if (problem.Given[0] is not { Weight: 1, Operator: { } blur, Function: ElementwiseFunctional fit } || !IsBlur(blur))
            return null;

        Term prior = problem.Given[1];
        bool suitsFit = fit.Settings is { Data: not null, IsBounded: false } and ({ Curvature: 1 } or { HasDomain: true });
        bool suitsPrior = prior is { Weight: > 0, Function: RadialFunctional, Operator: FiniteDifference or Hessian };
        if (!suitsFit || !suitsPrior)
            return null;
        if (problem.Given.Count == 2)
            return new(blur, fit, prior, (double.NegativeInfinity, double.PositiveInfinity));
        return problem.Given[2] is { Operator: null, Function: ElementwiseFunctional { IsZero: true, Settings: var box } }
            ? new(blur, fit, prior, (box.Lower, box.Upper))
            : null;
    }

    /// <summary>Whether an operator is a blur whose <see cref="Magnitude"/> is known.</summary>
    public static bool IsBlur(LinearOperator? model) =>
        model is Convolution or ProductConvolution { IsNonNegative: true } or HazyConvolution { IsNonNegative: true };

    /// <summary>Whether it has three space axes long enough for second differences, and one real number a site.</summary>
    public static bool IsVolume(Space space)
    {
        long[] lengths = [.. space.AxesOf(AxisRole.Space).Select(axis => space.Shape[axis])];
        return lengths is [> 2, > 2, > 2] && lengths[0] * lengths[1] * lengths[2] == space.Scalars;
    }
}
