using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// The inverse of a small <see cref="AdmmNormal"/>, by a Cholesky factor that is kept on the host in double precision. No scaling
/// or conditioning of the unknowns troubles it.
/// </summary>
internal sealed class DenseInverse : LinearOperator
{
    /// <summary>The most real unknowns for which factoring costs next to nothing, and for which it can pay.</summary>
    private const int Cheap = 256, Largest = 1024;

    /// <summary>Each entry of the diagonal gains this many roundings, which outweigh those of the other entries.</summary>
    private const double Ridge = 8;

    private readonly int count;
    private readonly double[] constant, factor;
    private readonly (StrongBox<double> Penalty, double[] Gram)[] parts;

    /// <summary>The penalties that the factor was made for.</summary>
    private readonly double[] factored;
    private readonly NdArray onHost;
    private readonly double[] numbers;

    public DenseInverse(Space frame, Term[] quadratics, AdmmSplit[] splits, SolverState state)
        : base(frame, frame)
    {
        count = (int)frame.Scalars;
        onHost = HostScratch(frame);
        numbers = new double[count];
        factor = new double[count * count];
        constant = Entries(new AdmmNormal(frame, quadratics, []).Apply, state.Workspace);
        parts = [.. splits.Select(split => (split.Penalty, Entries(GramOf(split.Operator), state.Workspace)))];
        factored = [.. splits.Select(_ => double.NaN)];
        Factor();

        static Func<NdArray, NdArray, Workspace, NdArray> GramOf(LinearOperator a) => (a.H * a).Apply;
    }

    /// <summary>Whether a problem is small enough, or also ill-conditioned enough, for a factor to save time.</summary>
    public static bool Suits(Problem problem) => problem.Space.Scalars switch
    {
        <= Cheap => true,
        <= Largest => problem.Terms.Any(term => term.Operator is { } a && Conditioning.IsSteep(a)),
        _ => false,
    };

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        if (IsStale())
            Factor();
        Read(x, numbers);
        Span<double> v = numbers;
        for (int i = 0; i < count; i++)
            v[i] = (v[i] - TensorPrimitives.Dot(Row(i)[..i], v[..i])) * Row(i)[i];
        for (int i = count - 1; i >= 0; i--)
        {
            v[i] *= Row(i)[i];
            TensorPrimitives.MultiplyAdd(Row(i)[..i], -v[i], v[..i], v[..i]);
        }

        Write(numbers, result);
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => ApplyCore(y, result, workspace);

    // It is small, and left to the garbage collector.
    private static NdArray HostScratch(Space frame) => new(frame.Device.IsHost ? frame : frame.To(Device.Cpu));

    private Span<double> Row(int i) => factor.AsSpan(i * count, count);

    // The factor follows from the penalties alone, so a checkpoint need not hold it.
    private bool IsStale()
    {
        for (int r = 0; r < parts.Length; r++)
        {
            if (parts[r].Penalty.Value != factored[r])
                return true;
        }

        return false;
    }

    /// <summary>Factors in place, and keeps the diagonal's reciprocals. An unknown that no term sees gets zero there.</summary>
    private void Factor()
    {
        constant.CopyTo(factor, 0);
        for (int r = 0; r < parts.Length; r++)
        {
            factored[r] = parts[r].Penalty.Value;
            TensorPrimitives.MultiplyAdd(parts[r].Gram, factored[r], factor, factor);
        }

        for (int i = 0; i < count; i++)
        {
            Span<double> row = Row(i);
            for (int j = 0; j < i; j++)
                row[j] = (row[j] - TensorPrimitives.Dot<double>(row[..j], Row(j)[..j])) * Row(j)[j];
            double ridge = Ridge * Domain.Type.Epsilon * row[i];
            double pivot = Math.Max(row[i] - TensorPrimitives.SumOfSquares<double>(row[..i]), 0) + ridge;
            row[i] = pivot > 0 ? 1 / Math.Sqrt(pivot) : 0;
        }
    }

    /// <summary>The matrix of a self-adjoint operator, over the real numbers.</summary>
    private double[] Entries(Func<NdArray, NdArray, Workspace, NdArray> apply, Workspace workspace)
    {
        using var first = workspace.Rent(Domain, out NdArray unit);
        using var second = workspace.Rent(Domain, out NdArray column);
        var entries = new double[count * count];
        for (int i = 0; i < count; i++)
        {
            Array.Clear(numbers);
            numbers[i] = 1;
            Write(numbers, unit);
            Read(apply(unit, column, workspace), entries.AsSpan(i * count, count));
        }

        return entries;
    }

    private void Read(NdArray x, Span<double> values)
    {
        x.CopyTo(onHost);
        if (Domain.Type.IsDouble)
            onHost.AsSpan<double>().CopyTo(values);
        else
            TensorPrimitives.ConvertChecked<float, double>(onHost.AsSpan<float>(), values);
    }

    private void Write(ReadOnlySpan<double> values, NdArray result)
    {
        if (Domain.Type.IsDouble)
            values.CopyTo(onHost.AsSpan<double>());
        else
            TensorPrimitives.ConvertChecked(values, onHost.AsSpan<float>());
        onHost.CopyTo(result);
    }
}
