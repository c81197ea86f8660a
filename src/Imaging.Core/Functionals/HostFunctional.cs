using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// A functional whose work is a factorisation, or a walk in which each step needs the last, done on the host in double
/// precision. Its formulas get a copy of the argument's real numbers, all finite, which they may overwrite. Any other
/// argument gives NaN, as a kernel would.
/// </summary>
internal abstract class HostFunctional(Functional description, Space space) : LeafFunctional(description, space)
{
    // Few enough that one array holds a few for each.
    private const int MaxScalars = 1 << 28;

    private readonly Space onHost = space.Scalars <= MaxScalars
        ? space.To(Device.Cpu)
        : throw new ArgumentException($"{description} takes at most {MaxScalars} real numbers, and {space} has more.");

    /// <summary>The real numbers in an element.</summary>
    protected int Parts => Space.Type.Parts;

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using Pooled<double> numbers = Read(x, workspace);
        return IsFinite(numbers.Span) ? Value(numbers.Span) : double.NaN;
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using Pooled<double> numbers = Read(v, workspace);
        ProxIfFinite(numbers.Span, step);
        Write(numbers.Span, result, workspace);
    }

    /// <summary>
    /// Every convex one is a seminorm, whose conjugate is a set; the projection on that is v − prox(v, 1), whatever the step.
    /// </summary>
    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        if (!Known.IsConvex)
        {
            base.ConjugateProx(v, step, result, workspace);
            return;
        }

        using Pooled<double> given = Read(v, workspace), moved = new(given.Span.Length);
        given.Span.CopyTo(moved.Span);
        ProxIfFinite(moved.Span, 1);
        TensorPrimitives.Subtract(given.Span, moved.Span, moved.Span);
        Write(moved.Span, result, workspace);
    }

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        if (!Known.HasConjugate)
            return base.ConjugateOfScaled(p, scale, workspace);
        using Pooled<double> numbers = Read(p, workspace);
        TensorPrimitives.Multiply(numbers.Span, scale, numbers.Span);
        return IsFinite(numbers.Span) ? Indicator(IsInDualBall(numbers.Span)) : double.NaN;
    }

    protected abstract double Value(Span<double> x);

    /// <summary>Replaces v by its prox.</summary>
    protected abstract void Prox(Span<double> v, double step);

    protected virtual bool IsInDualBall(Span<double> p) => false;

    private static bool IsFinite(ReadOnlySpan<double> numbers) => double.IsFinite(TensorPrimitives.SumOfMagnitudes(numbers));

    private void ProxIfFinite(Span<double> v, double step)
    {
        if (IsFinite(v))
            Prox(v, step);
        else
            v.Fill(double.NaN);
    }

    private protected Pooled<double> Read(NdArray x, Workspace workspace)
    {
        if (!x.Device.IsHost)
        {
            using var lease = workspace.Rent(onHost, out NdArray copy);
            x.CopyTo(copy);
            return Read(copy, workspace);
        }

        var numbers = new Pooled<double>((int)Space.Scalars);
        if (x.Type.IsDouble)
            x.AsSpan<double>().CopyTo(numbers.Span);
        else
            TensorPrimitives.ConvertTruncating<float, double>(x.AsSpan<float>(), numbers.Span);
        return numbers;
    }

    private void Write(ReadOnlySpan<double> numbers, NdArray result, Workspace workspace)
    {
        if (!result.Device.IsHost)
        {
            using var lease = workspace.Rent(onHost, out NdArray copy);
            Write(numbers, copy, workspace);
            copy.CopyTo(result);
        }
        else if (result.Type.IsDouble)
        {
            numbers.CopyTo(result.AsSpan<double>());
        }
        else
        {
            TensorPrimitives.ConvertTruncating(numbers, result.AsSpan<float>());
        }
    }
}
