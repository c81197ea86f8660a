using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Brings the operands of a model to one space. They are broadcast as arrays are, and a real one beside a complex one becomes
/// complex.
/// </summary>
internal static class Repetition
{
    /// <summary>The least space that both reach.</summary>
    public static Space Common(Space a, Space b) => a.IsComplex || b.IsComplex
        ? Broadcast.Common(a.To(a.Type.Complex), b.To(b.Type.Complex))
        : Broadcast.Common(a, b);

    /// <summary>An operator whose results are brought to a space that they reach.</summary>
    public static Operator Of(Operator f, Space target)
    {
        if (target.IsComplex && !f.Range.IsComplex)
            f = Embedding(f.Range) * f;
        if (f.Range.Fits(target))
            return f;
        int missing = target.Rank - f.Range.Rank;
        bool IsRepeated(int axis) => axis < missing || f.Range.Shape[axis - missing] < target.Shape[axis];
        var sum = new Sum(target, [.. Enumerable.Range(0, target.Rank).Where(IsRepeated)]);
        return (sum.Range.Fits(f.Range) ? sum.H : sum.H * new Reshape(f.Range, sum.Range)) * f;
    }

    /// <summary>A finite array, as a new one of a space that it must reach.</summary>
    public static NdArray Of(NdArray values, Space target, string what) => Common(target, values.Space).Fits(target)
        ? Of(new Identity(values.Space), target).Apply(values.RequireFinite(what))
        : throw new ArgumentException($"{what} is {values.Space}, which cannot be repeated to fill {target}.");

    /// <summary>Real numbers as complex ones. The adjoint takes real parts.</summary>
    public static LinearOperator Embedding(Space real) => new DelegateLinearOperator(
        "real to complex",
        real,
        real.To(real.Type.Complex),
        (x, result, _) => Launch.MapPairs<ComplexKernels.FromParts>([result, x]),
        (y, result, _) => Launch.MapPairs<ComplexKernels.Part>([result, y], 0),
        new() { GramScale = 1 });
}
