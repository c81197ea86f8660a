namespace Imaging;

/// <summary>
/// Real rows and their spectra in one buffer, of which only one is valid at a time. Bands of rows are transformed in turn, each
/// onto memory that those before it have left. At 1080p, the smaller load on the cache saves 6% of a Wiener pass.
/// </summary>
internal sealed class RowSpectra : IDisposable
{
    private const int Bands = 4;

    // A band fills the widest vectors with its rows.
    private const int RowUnit = 16;

    private readonly NdArray buffer;
    private readonly List<(SpectralTransform Transform, NdArray Samples, NdArray Spectra)> bands = [];

    /// <param name="samples">The space of the real rows.</param>
    /// <param name="spectra">That of their half spectra. It may have further rows, which no transform touches.</param>
    public RowSpectra(Space samples, Space spectra)
    {
        long rows = samples.Shape[0];
        long height = (rows + (Bands * RowUnit) - 1) / (Bands * RowUnit) * RowUnit;
        long pitch = samples.Scalars / rows;
        long widerPitch = spectra.Scalars / spectra.Shape[0];

        // The samples start so far in that each band's spectra end before its samples begin.
        long lead = (height * widerPitch) + (rows * (widerPitch - pitch));
        buffer = new(samples.Reshaped([Math.Max(lead + samples.Scalars, spectra.Scalars)]));
        Samples = buffer.View(samples, lead);
        Spectra = buffer.View(spectra, 0);
        for (long row = 0; row < rows; row += height)
        {
            Space band = samples.Reshaped([Math.Min(height, rows - row), .. samples.Shape[1..]]);
            var transform = SpectralTransform.Along(band, Basis.Fourier, [1]);
            bands.Add((transform, Samples.View(band, row * pitch), Spectra.View(transform.SpectrumSpace, row * widerPitch)));
        }
    }

    public NdArray Samples { get; }

    public NdArray Spectra { get; }

    public void Forward(Workspace workspace)
    {
        foreach ((SpectralTransform transform, NdArray samples, NdArray spectra) in bands)
            transform.Forward(samples, spectra, workspace);
    }

    public void Inverse(Workspace workspace)
    {
        for (int b = bands.Count - 1; b >= 0; b--)
            bands[b].Transform.Inverse(bands[b].Spectra, bands[b].Samples, workspace);
    }

    public void Dispose() => buffer.Dispose();
}
