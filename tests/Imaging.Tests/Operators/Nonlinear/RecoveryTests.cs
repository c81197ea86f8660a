using static Imaging.Models;

namespace Imaging.Tests;

/// <summary>A part of the instrument is found together with the picture. With no noise, the truth is the minimum.</summary>
public sealed class RecoveryTests
{
    private static readonly SolverOptions Thorough = new() { Tolerance = 1e-9, MaxIterations = 3000 };

    /// <summary>The picture is known to lie within a dark frame, which leaves more data than unknowns.</summary>
    [Fact]
    public void AKernelIsRecovered()
    {
        var s = new Setting(new Space(10, 10).To(ElementType.Float64));
        (Operator picture, Operator kernel) = ModelCases.Unknowns(s, [3, 3]);
        Operator model = Convolve(new Pad(s.Space, 1) * picture, kernel, Boundary.Zero);
        NdArray sharp = s.Array(lower: 0, upper: 1).Pow(4), blur = NdArray.Wrap([1.0, 0, 2, 1, 12, 3, 0, 1, 0], 3, 3) / 20;
        NdArray y = new Convolution(model.Range, blur, Boundary.Zero) * (new Pad(s.Space, 1) * sharp);
        var impulse = new NdArray(blur.Space) { [1, 1] = 1 };
        Functional objective = new SquaredL2Loss(y, model) + Functional.Separable(new NonNegative(), new Simplex());

        NdArray found = objective.Minimize(Thorough with { Initial = NdArray.Block(y[1..^1, 1..^1], impulse) }).Solution;

        Check.Close(blur, found.Blocks[1], 1e-4);
        Check.Close(sharp, found.Blocks[0], 1e-3);
    }

    /// <summary>The first frame says where the picture is, and the other is a wave moved by a formula.</summary>
    [Fact]
    public void AShiftIsRecovered()
    {
        var s = new Setting(new Space(16, 12).To(ElementType.Float64));
        (Operator picture, Operator shift) = ModelCases.Unknowns(s, [2]);
        NdArray frames = NdArray.Block(Waves(0, 0), Waves(1.37, -0.62));
        Functional objective = new SquaredL2Loss(frames, Stack(picture, Shift(picture, shift)));

        NdArray start = NdArray.Block(Waves(1.37, -0.62), new NdArray(shift.Range));
        NdArray found = objective.Minimize(Thorough with { Initial = start }).Solution;

        Check.Close([1.37, -0.62], found.Blocks[1], 1e-5);
        Check.Close(Waves(0, 0), found.Blocks[0], 1e-4);

        static NdArray Waves(double down, double right) => NdArray.Wrap(
            [.. Enumerable.Range(0, 16 * 12)
                .Select(n => (Y: Math.Tau * ((n / 12) - down) / 16, X: Math.Tau * ((n % 12) - right) / 12))
                .Select(at => Math.Sin(at.Y) + Math.Cos(at.X + at.Y) + (0.3 * Math.Sin((3 * at.X) - (2 * at.Y))))],
            16,
            12);
    }

    /// <summary>Each map is a few low frequencies. One known value settles the factor that they share with the picture.</summary>
    [Fact]
    public void CoilMapsAreRecovered()
    {
        var s = new Setting(new Space(8, 8).To(ElementType.Complex128));
        (Operator picture, Operator frequencies) = ModelCases.Unknowns(s, [3, 2, 2]);
        var pad = new Pad(frequencies.Range, [0, 0, 0], [0, 6, 6]);
        var transform = new FourierTransform(pad.Range, [1, 2]);
        Operator maps = 8 * transform.H * pad * frequencies;
        NdArray flat = new(frequencies.Range), truth = NdArray.Block(s.Array(lower: 0.5, upper: 1), 0.3 * s.Array(flat.Space));
        flat[.., ..1, ..1] = NdArray.Full(s.Space.Reshaped([3, 1, 1]), 1);
        truth.Blocks[1].SetCombination(1, truth.Blocks[1], 1, flat);
        NdArray seen = maps * truth;
        for (int coil = 0; coil < 3; coil++)
            seen.SetSlice([coil, 0, 0], seen[coil..(coil + 1)] * truth.Blocks[0].Reshape(1, 8, 8));
        Operator anchor = new Crop(maps.Range, ..1, ..1, ..1) * maps;
        Functional objective = new SquaredL2Loss(transform * seen, transform * Product(maps, picture))
            + new SquaredL2Loss(anchor * truth, anchor);

        NdArray found = objective.Minimize(Thorough with { Initial = NdArray.Block(NdArray.Full(s.Space, 1), flat) }).Solution;

        Check.Close(maps * truth, maps * found, 1e-3);
        Check.Close(truth.Blocks[0], found.Blocks[0], 1e-3);
    }
}
