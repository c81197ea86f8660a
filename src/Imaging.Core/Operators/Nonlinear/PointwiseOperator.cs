using Imaging.Kernels;

namespace Imaging;

/// <summary>xᵢ ↦ φ(xᵢ, tᵢ), whose Jacobian is the diagonal of φ′.</summary>
/// <param name="space">The domain and range.</param>
/// <param name="parameters">A t for each element; or null, for one parameter.</param>
/// <param name="t">That one parameter.</param>
internal sealed class PointwiseOperator<K>(Space space, NdArray? parameters, double t) : Operator(Checked(space, t), space)
    where K : struct, IPointwiseKernel
{
    public override string ToString() => typeof(K).Name;

    /// <summary>Σ φ(xᵢ, tᵢ).</summary>
    public double Total(NdArray x) => Launch.Reduce<TotalKernel>([x, parameters], t).First;

    /// <summary>Writes φ′(xᵢ, tᵢ), and returns it.</summary>
    public NdArray Slopes(NdArray x, NdArray result) => Map<Derivative<K>>(x, result);

    internal override LinearOperator Linearize(NdArray x)
    {
        using NdArray slopes = Slopes(x, NdArray.Uninitialized(Domain));
        return new Diagonal(slopes.RequireFinite($"The derivative of {this}"));
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => Map<K>(x, result);

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        result.SetProduct(Slopes(x, result), direction);

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        JacobianCore(x, y, result, workspace);

    private static Space Checked(Space space, double t) =>
        space.IsComplex ? throw new ArgumentException($"{typeof(K).Name} needs a real argument, but it is {space}.")
        : double.IsNaN(t) ? throw new ArgumentException($"The parameter of {typeof(K).Name} is NaN.")
        : space;

    private NdArray Map<TKernel>(NdArray x, NdArray result)
        where TKernel : struct, IPointwiseKernel =>
        parameters is null ? result.SetMapped<TKernel>(x, t) : result.SetMapped<TKernel>(x, parameters);

    private readonly struct TotalKernel : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Add(0, K.Apply(at.Load(0), at.Has(1) ? at.Load(1) : at.Parameter(0)));
    }
}
