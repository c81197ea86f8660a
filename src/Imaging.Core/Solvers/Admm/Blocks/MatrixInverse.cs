namespace Imaging;

/// <summary>
/// (cI + Σ wCᴴC)⁻¹ at each frequency of <see cref="CoupledPlanes"/>. Where the rows of all C make a wide matrix B, it takes
/// Woodbury's form, (I − Bᴴ(cW⁻¹ + BBᴴ)⁻¹B)/c, as Wohlberg (2016) does for convolutional sparse coding.
/// </summary>
internal sealed class MatrixInverse
{
    /// <summary>Woodbury's form loses ε‖B‖²/c of its result to cancellation, so c is kept above this many roundings.</summary>
    private const double LeastShift = 256;

    private readonly (StrongBox<double> Weight, double Scale)[] multiples;
    private readonly (StrongBox<double> Weight, double Size, int Rows)[] mixing;

    /// <summary>CᴴC of each term; or BBᴴ alone.</summary>
    private readonly NdArray[] grams;
    private readonly MatrixSpectrum inverse;
    private readonly MatrixSpectrum? wide;
    private readonly NdArray reduced;
    private readonly NdArray[] reducedPlanes, solvedPlanes;

    public MatrixInverse(CoupledPlanes coupled, (StrongBox<double> Weight, LinearOperator C)[] terms, SolverState state)
    {
        Transform = coupled.Unknown.Transform(coupled.Basis);
        multiples = [.. terms.Where(term => !coupled.Spectra.ContainsKey(term.C))
            .Select(term => (term.Weight, term.C.Structure.GramScale!.Value))];
        terms = [.. terms.Where(term => coupled.Spectra.ContainsKey(term.C))];
        MatrixSpectrum[] spectra = [.. terms.Select(term => coupled.Spectra[term.C])];
        mixing = [.. terms.Zip(spectra, (term, spectrum) => (term.Weight, Largest(spectrum), spectrum.Rows))];

        int planes = coupled.Unknown.Count, rows = coupled.IsLowRank ? spectra.Sum(spectrum => spectrum.Rows) : planes;
        Space square = MatrixSpectrum.SpaceOf(rows, rows, Transform);
        wide = coupled.IsLowRank ? Stacked(spectra, MatrixSpectrum.SpaceOf(rows, planes, Transform), state) : null;
        grams = [.. (wide is null ? spectra : [wide]).Select((spectrum, r) =>
        {
            NdArray gram = state.Uninitialized($"matrix gram {r}", square);
            spectrum.WriteCoGram(new(gram), state.Workspace);
            return gram;
        })];
        inverse = new(state.Uninitialized("matrix inverse", square));
        foreach (MatrixSpectrum spectrum in spectra)
            spectrum.Values.Dispose();

        Argument = state.Array("spectra", Arguments(planes));
        NdArray solved = state.Array("solved spectra", inverse.Arguments);
        reduced = wide is null ? Argument : state.Array("reduced spectra", inverse.Arguments);
        (reducedPlanes, solvedPlanes) = (MatrixSpectrum.Parts(reduced), MatrixSpectrum.Parts(solved));
        Result = wide is null ? solved : Argument;

        Space Arguments(int count) => new(square.Axes.RemoveAt(0).SetItem(0, new Axis(count)), square.Type, square.Device);
    }

    public SpectralTransform Transform { get; }

    /// <summary>Where <see cref="Solve"/> takes the spectra from.</summary>
    public NdArray Argument { get; }

    /// <summary>Where it leaves them, as a multiple of the solution.</summary>
    public NdArray Result { get; }

    /// <summary>The solution over that result.</summary>
    public double Gain => wide is null ? 1 : 1 / (Shift + Damping);

    /// <summary>The multiple of the identity that is added to the system to keep its inverse accurate; usually zero.</summary>
    public double Damping => wide is null ? 0 : Math.Max(0, (LeastShift * Rounding) - Shift);

    /// <summary>The c of the system.</summary>
    private double Shift
    {
        get
        {
            double sum = 0;
            foreach ((StrongBox<double> weight, double scale) in multiples)
                sum += weight.Value * scale;
            return sum;
        }
    }

    private double Rounding
    {
        get
        {
            double sum = 0;
            foreach ((StrongBox<double> weight, double size, _) in mixing)
                sum += weight.Value * size;
            return sum * Argument.Type.Epsilon;
        }
    }

    /// <summary>Takes note of new penalties.</summary>
    public void Refresh(Workspace workspace)
    {
        NdArray matrices = inverse.Values;
        if (wide is null)
        {
            matrices.Fill(0);
            for (int r = 0; r < grams.Length; r++)
                matrices.SetCombination(1, matrices, mixing[r].Weight.Value, grams[r]);
            for (int i = 0; i < inverse.Rows; i++)
                inverse.AddToDiagonal(i, Shift);
            inverse.Invert(4 * Rounding, workspace);
            return;
        }

        grams[0].CopyTo(matrices);
        int row = 0;
        foreach ((StrongBox<double> weight, _, int rows) in mixing)
        {
            for (int end = row + rows; row < end; row++)
                inverse.AddToDiagonal(row, (Shift + Damping) / weight.Value);
        }

        inverse.Invert(0, workspace);
    }

    /// <summary>Takes <see cref="Argument"/> to <see cref="Result"/>.</summary>
    public void Solve(Workspace workspace)
    {
        wide?.Apply(Argument, reducedPlanes, workspace);
        inverse.Apply(reduced, solvedPlanes, workspace);
        wide?.SubtractAdjoint(solvedPlanes, Argument, workspace);
    }

    /// <summary>The largest squared length of a row at any frequency, which is ‖C‖² to within the number of rows.</summary>
    private static double Largest(MatrixSpectrum spectrum)
    {
        using NdArray sizes = spectrum.Values.Abs(), lengths = sizes.SetProduct(sizes, sizes).Sum(1);
        return lengths.Max();
    }

    private static MatrixSpectrum Stacked(MatrixSpectrum[] spectra, Space space, SolverState state)
    {
        NdArray values = state.Uninitialized("matrix rows", space);
        long offset = 0;
        foreach (NdArray rows in spectra.Select(spectrum => spectrum.Values))
        {
            rows.CopyTo(values.View(rows.Space, offset));
            offset += rows.Space.Scalars;
        }

        return new(values);
    }
}
