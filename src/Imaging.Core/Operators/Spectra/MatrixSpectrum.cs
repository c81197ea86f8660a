using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A small matrix B for each frequency. It multiplies the spectra of a stack of planes with a few launches for each row, however
/// many columns there are.
/// </summary>
internal sealed class MatrixSpectrum
{
    private readonly NdArray[] rows;
    private readonly NdArray[][] entries;
    private readonly Sum alongRow;

    /// <param name="values">Its axes are the rows, the columns, and those of a plane's spectrum as one.</param>
    public MatrixSpectrum(NdArray values)
    {
        Values = values;
        rows = Parts(values);
        entries = [.. rows.Select(Parts)];
        alongRow = new Sum(rows[0].Space, 0);
    }

    public NdArray Values { get; }

    public int Rows => rows.Length;

    /// <summary>The space of what it multiplies: a plane for each column.</summary>
    public Space Arguments => alongRow.Domain;

    /// <summary>One entry, at every frequency.</summary>
    public NdArray this[int row, int column] => entries[row][column];

    /// <summary>The space of a matrix over the spectra of a transform's planes.</summary>
    public static Space SpaceOf(int rows, int columns, SpectralTransform transform)
    {
        Space spectra = transform.SpectrumSpace;
        return new Space(rows, columns, spectra.Length / spectra.Shape[0]).To(spectra.Type).To(spectra.Device);
    }

    /// <summary>Views of an array at each place on its first axis.</summary>
    public static NdArray[] Parts(NdArray array)
    {
        var part = new Space(array.Space.Axes.Skip(1), array.Type, array.Device);
        return [.. Enumerable.Range(0, (int)array.Shape[0]).Select(i => array.View(part, i * part.Scalars))];
    }

    /// <summary>
    /// The matrices of Aᴴ, whose rows are the conjugate responses of A to each plane; null if A is not diagonal in the basis.
    /// Each row is tested on a random plane, so a misfit shows early.
    /// </summary>
    public static MatrixSpectrum? OfAdjoint(LinearOperator a, Planes from, Planes to, Basis basis)
    {
        if (a.Domain.Type != a.Range.Type)
            return null;
        using var workspace = new Workspace();
        LinearOperator stacked = to.Gather * a * from.Gather.H;
        SpectralTransform transform = to.Transform(basis);
        var one = new Space(to.Stack.Axes.SetItem(0, new Axis(1)), to.Stack.Type, to.Stack.Device);
        SpectralTransform single = Planes.Of(one, [.. one.Shape.Skip(1)])!.Transform(basis);
        using NdArray ones = NdArray.Full(single.SpectrumSpace, 1), comb = NdArray.Uninitialized(one);
        using NdArray noise = PowerIteration.RandomDirection(one), factors = NdArray.Uninitialized(transform.SpectrumSpace);
        single.Inverse(ones, comb, workspace);
        BoxMap.Repeating(ones.Shape, factors.Space).Run(single.Forward(noise, ones, workspace), factors);

        using NdArray argument = new(from.Stack), image = NdArray.Uninitialized(to.Stack), expected = image.Like();
        using NdArray spectrum = factors.Like();
        var found = new MatrixSpectrum(NdArray.Uninitialized(SpaceOf(from.Count, to.Count, transform)));
        for (int j = 0; j < from.Count; j++)
        {
            NdArray plane = argument.View(one, j * one.Scalars), row = found.rows[j].View(spectrum.Space, 0);
            comb.CopyTo(plane);
            transform.Forward(stacked.Apply(argument, image, workspace), spectrum, workspace);
            using NdArray sizes = spectrum.Abs(), conjugate = spectrum.Conjugate();
            conjugate.CopyTo(row);

            noise.CopyTo(plane);
            transform.Inverse(spectrum.SetProduct(spectrum, factors), expected, workspace);
            double rounding = DeclaredSpectrum.Roundings * one.Type.Epsilon * sizes.Max() * factors.Norm();
            if (!(stacked.Apply(argument, image, workspace).Distance(expected) <= rounding))
            {
                found.Values.Dispose();
                return null;
            }

            plane.Fill(0);
        }

        return found;
    }

    /// <summary>Writes Bx, into a plane for each row.</summary>
    public void Apply(NdArray x, NdArray[] result, Workspace workspace)
    {
        using var lease = workspace.Rent(Arguments, out NdArray terms);
        for (int i = 0; i < Rows; i++)
            alongRow.Apply(terms.SetProduct(rows[i], x), result[i], workspace);
    }

    /// <summary>Takes Bᴴy from an array, given a plane of y for each row.</summary>
    public void SubtractAdjoint(NdArray[] y, NdArray from, Workspace workspace)
    {
        using var lease = workspace.Rent(Arguments, out NdArray terms);
        for (int i = 0; i < Rows; i++)
        {
            terms.SetProduct(alongRow.Adjoint(y[i], terms, workspace), rows[i], conjugate: true);
            from.SetCombination(1, from, -1, terms);
        }
    }

    /// <summary>Writes BBᴴ into a square matrix.</summary>
    public void WriteCoGram(MatrixSpectrum result, Workspace workspace)
    {
        using var lease = workspace.Rent(Arguments, out NdArray terms);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Rows; j++)
                alongRow.Apply(terms.SetProduct(rows[i], rows[j], conjugate: true), result[i, j], workspace);
        }
    }

    /// <summary>
    /// Inverts Hermitian matrices in place by Gauss and Jordan's method, which needs no exchange of rows where none is
    /// indefinite. A pivot up to the rounding counts as zero, which gives a generalised inverse.
    /// </summary>
    public void Invert(double rounding, Workspace workspace)
    {
        using var first = workspace.Rent(this[0, 0].Space, out NdArray pivot);
        using var second = workspace.Rent(pivot.Space, out NdArray factor);
        using var third = workspace.Rent(Arguments, out NdArray terms);
        for (int k = 0; k < Rows; k++)
        {
            if (pivot.Space.IsComplex)
                Launch.MapPairs<ComplexPivot>([pivot, this[k, k]], rounding);
            else
                pivot.SetMapped<ReciprocalAbove>(this[k, k], rounding);
            this[k, k].Fill(1);
            rows[k].SetProduct(rows[k], alongRow.Adjoint(pivot, terms, workspace));
            for (int i = 0; i < Rows; i++)
            {
                if (i == k)
                    continue;
                this[i, k].CopyTo(factor);
                this[i, k].Fill(0);
                terms.SetProduct(alongRow.Adjoint(factor, terms, workspace), rows[k]);
                rows[i].SetCombination(1, rows[i], -1, terms);
            }
        }
    }

    /// <summary>Adds a number to one entry of the diagonal.</summary>
    public void AddToDiagonal(int i, double value)
    {
        NdArray entry = this[i, i];
        if (entry.Space.IsComplex)
            Launch.MapPairs<ComplexKernels.Shift>([entry, entry], value, 0);
        else
            entry.SetMapped<RealKernels.Add>(entry, value);
    }

    private readonly struct ComplexPivot : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.StorePair(0, new Pair<V>(ReciprocalAbove.Apply(at.LoadPair(1).Real, at.Parameter(0)), default));
    }
}
