namespace Imaging;

/// <summary>The way into the Fourier domain and back, for models that multiply there.</summary>
/// <remarks>
/// A real array has half a spectrum, most of whose bins stand for two. The transform and its inverse are adjoint only under the
/// inner product that counts those twice. Products and repetitions have the same adjoints under it, so a model that begins and
/// ends outside has its true one. Its parts do not, and must be <see cref="Hidden"/>.
/// </remarks>
internal static class Spectra
{
    /// <summary>The unitary transform along some axes.</summary>
    public static LinearOperator Transform(Space space, int[] axes)
    {
        var transform = SpectralTransform.For(
            space, [.. space.Shape.Select((_, a) => axes.Contains(a) ? Basis.Fourier : Basis.Identity)]);
        return new DelegateLinearOperator(
            nameof(FourierTransform),
            space,
            transform.SpectrumSpace,
            (x, result, workspace) => transform.Forward(x, result, workspace),
            space.IsComplex ? (y, result, workspace) => transform.Inverse(y, result, workspace) : InvertCopy);

        // The inverse destroys a half spectrum.
        void InvertCopy(NdArray y, NdArray result, Workspace workspace)
        {
            using var lease = workspace.Rent(transform.SpectrumSpace, out NdArray copy);
            y.CopyTo(copy);
            transform.Inverse(copy, result, workspace);
        }
    }

    /// <summary>A whole model, in a form that no functional or solver takes apart.</summary>
    public static Operator Hidden(string name, Operator model) => model is LinearOperator linear
        ? new DelegateLinearOperator(
            name,
            model.Domain,
            model.Range,
            (x, result, workspace) => linear.Apply(x, result, workspace),
            (y, result, workspace) => linear.Adjoint(y, result, workspace))
        : new NamedOperator(name, model);

    /// <summary>Lets in factors for a half spectrum that come from no transform. Only its adjoint does anything.</summary>
    /// <param name="factors">Their space.</param>
    /// <param name="axis">The halved axis.</param>
    /// <param name="length">The length of that axis in the real array.</param>
    public static LinearOperator Entrance(Space factors, int axis, long length)
    {
        NdArray line = Line(factors, axis, k => 2 * k > length ? 0 : k == 0 || 2 * k == length ? 1 : 2);
        NdArray counts = Repetition.Of(line, factors, "The count of each bin");
        return new DelegateLinearOperator(
            "factors", factors, factors, (x, result, _) => x.CopyTo(result), (y, result, _) => result.SetProduct(y, counts));
    }

    /// <summary>A real array with a value for each place along one axis of a space, and one sample along the others.</summary>
    public static NdArray Line(Space space, int axis, Func<int, double> value)
    {
        double[] values = [.. Enumerable.Range(0, (int)space.Shape[axis]).Select(value)];
        return NdArray.Wrap(values, [.. space.Shape.Select((n, a) => a == axis ? n : 1)]).On(space.Type.Real, space.Device);
    }
}
