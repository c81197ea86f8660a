namespace Imaging;

/// <summary>
/// An optical PSF whose depth in a mismatched sample runs from a stack's first plane to its last. Each depth's PSF has its
/// brightest point at the origin, so an object stays in the plane in which it was seen best.
/// </summary>
internal sealed class DepthPsf : VaryingPsf
{
    /// <summary>A range of depths is halved while its middle PSF is further than this from the mean of its ends'.</summary>
    private const double LargestBend = 0.03;

    private const int MostHalvings = 5;

    /// <summary>The share by which the focus may travel more or less far than the stack is thick.</summary>
    private const double Leeway = 0.2;

    /// <summary>The size of the PSFs on which the depths are chosen. Their bright core changes fastest.</summary>
    private static readonly long[] Core = [21, 11, 11];

    private readonly Microscope optics;
    private readonly Func<Microscope, Psf> make;
    private readonly double first, last;

    private DepthPsf(Microscope optics, double first, double last, Func<Microscope, Psf> make) =>
        (this.optics, this.first, this.last, this.make) = (optics, first, last, make);

    public override bool IsOptical => true;

    /// <summary>The PSF of a microscope, which varies if that has a range of depths and a mismatch.</summary>
    /// <param name="microscope">Its optics.</param>
    /// <param name="make">Gives the PSF for one depth.</param>
    public static Psf Of(Microscope microscope, Func<Microscope, Psf> make)
    {
        if (microscope.LastDepth is not { } last)
            return make(microscope);
        double first = microscope.Depth ?? throw new ArgumentException("A last depth needs the depth of the first plane too.");
        Microscope optics = microscope with { LastDepth = null, Size = microscope.Size?.ToArray() };

        // Making both ends checks both.
        Psf[] ends = [make(optics), make(optics with { Depth = last })];
        return first == last || optics.SampleIndex == optics.ImmersionIndex ? ends[0] : new DepthPsf(optics, first, last, make);
    }

    public override string ToString() => DepthRange.Write($"{At(0)}", last);

    internal override long[] ShapeIn(Space space) =>
        [.. At(0).ShapeIn(RequireStack(space)).Zip(At(1).ShapeIn(space), Math.Max)];

    internal override PsfNodes NodesIn(Space picture, long[] whole)
    {
        long[] shape = ShapeIn(picture);
        if (whole[^3] < 2)
            throw NoStack(picture);
        long[] size = [.. optics.Size ?? [.. picture.AxesOf(AxisRole.Space)[^3..].Select(axis => shape[axis])]];
        long[] core = [.. size.Zip(Core[^size.Length..], Math.Min)];
        double[] shares = [0, .. Halvings((0, CoreAt(0)), (1, CoreAt(1)), MostHalvings), 1];
        double[][] places = Array.ConvertAll(whole, _ => new double[1]);
        places[^3] = Array.ConvertAll(shares, share => share * (whole[^3] - 1));
        return new(places, [.. shares.Select(share => new Lazy<NdArray>(() => Oriented(At(share, size).Lay(picture))))]);

        NdArray CoreAt(double share) => At(share, core).Lay(picture);

        IEnumerable<double> Halvings((double Share, NdArray Core) from, (double Share, NdArray Core) to, int left)
        {
            if (left == 0 || (to.Share - from.Share) * (whole[^3] - 1) <= 1)
                return [];
            double share = (from.Share + to.Share) / 2;
            NdArray middle = CoreAt(share);
            return middle.Distance(0.5 * (from.Core + to.Core)) <= LargestBend * middle.Norm()
                ? []
                : [.. Halvings(from, (share, middle), left - 1), share, .. Halvings((share, middle), to, left - 1)];
        }
    }

    /// <summary>The focus moves through a mismatched sample at another pace than the objective does.</summary>
    internal override IEnumerable<string> Doubts(Space space)
    {
        Axis planes = space.Axes[RequireStack(space).AxesOf(AxisRole.Space)[^3]];
        double thickness = (planes.Length - 1) * (optics.Spacing?[^3] ?? planes.Spacing);
        double travel = Math.Abs(FocusAt(last) - FocusAt(first));
        bool isKnown = optics.Spacing is not null || space.IsSpaced;
        if (!isKnown || Math.Abs(travel - thickness) <= Leeway * thickness)
            return At(0).Doubts(space);
        double likely = Math.Max(0, first + ((last - first) * thickness / travel));
        return At(0).Doubts(space).Append(
            Invariant($"The objective moves {travel:G3} µm to focus from a depth of {first} µm to {last}, ")
            + Invariant($"but the stack's planes span {thickness:G3} µm. ")
            + Invariant($"If its spacing is the objective's step, give about depth={first}..{likely:G3}."));
    }

    private ArgumentException NoStack(Space space) =>
        new($"The depth of the PSF {this} runs through a stack, but {space} has only one plane. Give one depth.");

    private Space RequireStack(Space space) => space.AxesOf(AxisRole.Space).Length >= 3 ? space : throw NoStack(space);

    private double FocusAt(double depth) => new Pupil(optics with { Depth = depth }, optics.Wavelength!.Value).Focus();

    /// <summary>The PSF at a share of the way from the first plane to the last.</summary>
    private Psf At(double share, long[]? size = null) =>
        make(optics with { Depth = double.Lerp(first, last, share), Size = size ?? optics.Size });

    /// <summary>The optical model runs away from the coverslip, so it is mirrored for a stack that runs towards it.</summary>
    private NdArray Oriented(NdArray kernel)
    {
        if (first < last)
            return kernel;

        // An even length has its origin in the middle once a zero is appended.
        int axis = kernel.Space.AxesOf(AxisRole.Space)[^3];
        NdArray odd = PsfNodes.Centred(kernel, [.. kernel.Shape.Select((length, a) => a == axis ? length | 1 : length)]);
        long[] start = [.. odd.Shape.Select((length, a) => a == axis ? length - 1 : 0)];
        NdArray mirrored = new Crop(odd.Space, start, kernel.Shape, [.. start.Select((_, a) => a == axis ? -1L : 1)]).Apply(odd);
        return mirrored.SetScaled(1 / mirrored.Sum(), mirrored);
    }
}
