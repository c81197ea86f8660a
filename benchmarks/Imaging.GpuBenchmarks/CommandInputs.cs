using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.GpuBenchmarks;

/// <summary>Simulates what the tool's commands read, so that the archive needs no pictures.</summary>
internal static class CommandInputs
{
    /// <param name="command">The command that will read it.</param>
    /// <param name="shape">Of the file: a picture, a scan as (view, row, bin), or k-space as (coil, ky, kx).</param>
    /// <param name="file">Where to write it.</param>
    public static void Write(string command, long[] shape, string file)
    {
        NdArray input = command switch
        {
            "denoise" => Noise.Gaussian(Picture(shape), 0.1),
            "deconvolve" => Noise.Gaussian(new Convolution(new Space(shape), Psf.Gaussian(2)) * Picture(shape), 0.01),
            "ct" => Noise.Gaussian(Scan((int)shape[0], (int)shape[1], (int)shape[2]), 0.002 * shape[2]),
            "mri" => UndersampledKSpace(shape[0], shape[1..]),
            _ => throw new ArgumentException($"There is no input for {command}."),
        };
        new ImageFile(input).Write(file);
    }

    private static NdArray Picture(long[] shape) => Phantom.Discs().Draw(new Space(shape));

    /// <summary>
    /// Every row sees the same slice, because exact projections of a whole volume would take longer than the command.
    /// </summary>
    private static NdArray Scan(int views, int rows, int bins)
    {
        var scanner = new Projector(new Space(bins, bins), new() { Angles = ScanGeometry.EvenAngles(views) });
        float[] slice = Phantom.SheppLogan.Project(scanner).ToArray<float>();
        var scan = new float[views * rows * bins];
        for (int line = 0; line < views * rows; line++)
            slice.AsSpan(line / rows * bins, bins).CopyTo(scan.AsSpan(line * bins));
        return NdArray.Wrap(scan, views, rows, bins);
    }

    private static NdArray UndersampledKSpace(long coils, long[] shape)
    {
        NdArray picture = Phantom.SheppLogan.Draw(new Space(shape)).To(ElementType.Complex64);
        NdArray mask = Sampling.VariableDensity(shape, share: 0.4, calibration: (int)Math.Min(24, shape[0] / 2));
        var scanner = new CoilEncoding(CoilMaps(coils, shape[0], shape[1]), mask);
        return scanner.Samples.Adjoint(Noise.Gaussian(scanner * picture, 0.005));
    }

    /// <summary>The coils stand in a ring, and each sees less of what is further away.</summary>
    private static NdArray CoilMaps(long coils, long height, long width)
    {
        var maps = new float[coils * height * width];
        for (long i = 0; i < maps.Length; i++)
        {
            (long coil, long row, long column) = (i / (height * width), i / width % height, i % width);
            (double sine, double cosine) = Math.SinCos(2 * Math.PI * coil / coils);
            double distance = double.Hypot((2.0 * row / height) - 1 - sine, (2.0 * column / width) - 1 - cosine);
            maps[i] = (float)(1 / (1 + (distance * distance)));
        }

        return NdArray.Wrap(maps, coils, height, width).To(ElementType.Complex64);
    }
}
