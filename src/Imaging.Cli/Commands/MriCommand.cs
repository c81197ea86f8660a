using Imaging.Mri;

namespace Imaging.Cli;

internal sealed class MriCommand() : Verb(
    "mri",
    "Reconstructs from complex k-space: (coil, [kz,] ky, kx), with zero frequency at sample n/2 and zeros where nothing was measured.",
    "IN... -o OUT",
    [Method, Maps, Trajectory, Size, MostCoils, .. RestoreSettings.All.Except(InputOptions.All)])
{
    private static readonly Setting Method = new("--method", "wavelet|zero-filled|sense|tv|tgv|pnp", "Default: wavelet.");
    private static readonly Setting Maps = new("--maps", "FILE", "The coils' sensitivities. Default: found by ESPIRiT.");

    private static readonly Setting Trajectory = new(
        "--trajectory", "FILE", "Where each sample lies, in cycles per field of view: ([kz,] ky, kx) along the last axis, or BART's .cfl.");

    private static readonly Setting Size = new("--size", "Y,X", "With --trajectory, the picture's shape. Default: the least that holds it.");
    private static readonly Setting MostCoils = new("--coils", "N", "Compresses more coils to this many. Default: 16.") { IsAdvanced = true };

    public override string Example => "kspace.npy -o brain.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        NdArray? path = arguments.Text(Trajectory) is { } file ? PathOf(ImageFile.Read(file).Pixels) : null;
        long[]? shape = arguments.Get(Size, Values.ListOf(Values.Whole(1, int.MaxValue)));
        MriOptions options = RestoreSettings.Read<MriOptions>(arguments, Method) with
        {
            Maps = arguments.Text(Maps) is { } maps ? ImageFile.Read(maps).Pixels : null,
            Trajectory = path,
            Shape = shape is [long side] && path is not null ? [.. Enumerable.Repeat(side, (int)path.Shape[^1])] : shape,
            Coils = arguments.Get(MostCoils, Values.Count(1)) ?? new MriOptions().Coils,
        };
        Task? rehearsal = null;
        var restorer = new Restorer(Method, options, Reconstruct)
        {
            AlsoRead = [.. arguments.Texts(Maps), .. arguments.Texts(Trajectory)],
            Reading = (input, given) =>
                ImageFile.Describe(input).Shape.Count is int rank and (3 or 4) ? given with { Axes = "C" + "ZYX"[(4 - rank)..] } : given,
            Stored = space => space,
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);

        Reconstruction Reconstruct(NdArray y, RestoreInput input)
        {
            if (options is { Maps: null, Method: null or RestoreMethod.Wavelet }
                && y.Space.IsComplex && y.Device == Device.Cpu && Environment.ProcessorCount > 1)
                rehearsal ??= Task.Run(() => Rehearse(y.Type), interrupt);
            return Mr.Reconstruct(y, (MriOptions)input.Options);
        }
    }

    /// <summary>Finding the maps leaves a core idle. A tiny job there has the solver's loops compiled by the time that they are needed.</summary>
    private static void Rehearse(ElementType type)
    {
        NdArray ones = NdArray.Full(new Space(2, 40, 48).To(type).To(Device.CreateCpu(1)), 1);
        Mr.Reconstruct(ones, new() { Maps = ones, Lambda = 1, MaxIterations = 2 });
    }

    /// <summary>BART stores a trajectory as complex numbers, fastest axis first, and with a third coordinate even for a plane.</summary>
    private static NdArray PathOf(NdArray stored)
    {
        if (!stored.Space.IsComplex || stored.Shape[^1] != 3)
            return stored;
        double[] numbers = Host.Read(stored.Real());
        int rank = numbers.Where((_, i) => i % 3 == 2).Any(z => z != 0) ? 3 : 2;
        return NdArray.Wrap([.. numbers.Chunk(3).SelectMany(point => point.Take(rank).Reverse())], [.. stored.Shape[..^1], rank]);
    }
}
