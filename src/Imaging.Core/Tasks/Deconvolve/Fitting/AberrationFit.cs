using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// Finds a microscope's aberrations by raising the <see cref="PhaseContrast"/>. To first order an aberration changes only the
/// phase of a stack's transfer function, so that is where it shows, with its sign. An aberration is changed only if separate
/// parts of the picture agree that it should be, since one lopsided object looks just like a lopsided PSF.
/// </summary>
internal sealed class AberrationFit(PsfFamily family, PhaseContrast contrast)
{
    /// <summary>The most of a stack that is used, and of a single plane.</summary>
    private const int MostPlanes = 48, StackSide = 176, PlaneSide = 512;

    /// <summary>The fewest planes that show both sides of the focus.</summary>
    private const int FewestPlanes = 9;

    private const int MostSteps = 14, Rounds = 3;

    /// <summary>In waves RMS: the longest step, the step that ends a climb, and the least change that matters.</summary>
    private const double LongestStep = 0.05, LastStep = 3e-3, LeastChange = 0.016;

    /// <summary>A change beyond this many waves leaves no focus to judge by, so the climb has gone astray.</summary>
    private const double MostChange = 0.4;

    /// <summary>The agreement that chance passes three times in a thousand, for one sum and for two.</summary>
    private static readonly double[] Convincing = [9, 11.6];

    private readonly double[] changes = new double[family.Count];

    public static FitOutcome Run(Psf described, NdArray light, CancellationToken cancellation)
    {
        if (light.Space.Rank == 3 && light.Shape[0] is > 1 and < FewestPlanes)
            return FitOutcome.Kept($"a stack needs {FewestPlanes} planes to show aberrations");
        bool isStack = light.Space.Rank == 3 && light.Shape[0] > 1;
        NdArray part = Busiest(light, isStack ? [MostPlanes, StackSide, StackSide] : [1, PlaneSide, PlaneSide]);
        long[] shape = described.FamilyOn(PsfFamily.FrameOf(part.Space)).Core;
        PsfFamily family = described.FamilyOn(PsfFamily.FrameOf(part.Space, shape));
        using var contrast = new PhaseContrast(part.To(ElementType.Float32), family, cancellation);
        return contrast.HasDetail
            ? new AberrationFit(family, contrast).Fit()
            : FitOutcome.Kept("the data has no detail above its noise to fit it on");
    }

    /// <summary>The box of at most some lengths, counted from the last axis, that holds the most fine detail.</summary>
    private static NdArray Busiest(NdArray light, int[] most)
    {
        int rank = light.Space.Rank;
        long[] shape = [.. light.Shape.Zip(most[^rank..], (length, limit) => Math.Min(length, limit))];
        using NdArray edges = FittingFrame.Sharpened(light, [rank - 2, rank - 1]), detail = edges.Abs();
        return light.Slice([.. Enumerable.Range(0, rank).Select(Start)], shape);

        long Start(int axis)
        {
            NdArray profile = detail;
            for (int other = rank - 1; other >= 0; other--)
                profile = other == axis ? profile : profile.Sum(other);
            double[] sums = Host.Read(profile);
            int length = (int)Math.Min(shape[axis], sums.Length), places = sums.Length - length + 1;
            return Enumerable.Range(0, places).MaxBy(start => TensorPrimitives.Sum<double>(sums.AsSpan(start, length)));
        }
    }

    private FitOutcome Fit()
    {
        int[] seen = family.HasDepth
            ? [OpticalFamily.Spherical, OpticalFamily.Coma, OpticalFamily.Astigmatism, OpticalFamily.Trefoil]
            : [OpticalFamily.Coma, OpticalFamily.Trefoil];
        List<int[]> waiting = [.. family.Groups.Where(group => seen.Contains(group[0]))], free = [];
        for (int round = 0; round < Rounds && waiting.Count > 0; round++)
        {
            int[] tested = [.. waiting.SelectMany(group => group)];
            ContrastExpansion here = contrast.Expand(changes, tested);
            if (!(here.IsBright && ContrastExpansion.Agreement(here.Values) >= Convincing[0]))
                return FitOutcome.Kept("the data has too few bright details on a dark ground to fit it on");
            int[][] shown = [.. waiting.Where(group => IsShown(group, tested, here))];
            if (shown.Length == 0)
                break;
            waiting.RemoveAll(shown.Contains);
            free.AddRange(shown);
            if (!Climb([.. free.SelectMany(group => group)]))
                return FitOutcome.Kept("the fit of its aberrations did not settle");

            // The secondary spherical aberration resembles the primary, so it waits until that has been settled.
            if (shown.Any(group => group[0] == OpticalFamily.Spherical))
                waiting.Add([OpticalFamily.SecondarySpherical]);
        }

        foreach (int change in free.Where(group => Size(group) < LeastChange).SelectMany(group => group))
            changes[change] = 0;
        string hidden = family.HasDepth ? "" : " (one plane shows only coma and trefoil)";
        return changes.Any(change => change != 0)
            ? new(family.Describe(changes), $"Its aberrations are in waves RMS{hidden}.")
            : FitOutcome.Kept($"no other aberrations clearly fit the data better{hidden}");
    }

    private static bool IsShown(int[] group, int[] tested, ContrastExpansion here) =>
        here.AgreementOn(Array.ConvertAll(group, change => Array.IndexOf(tested, change))) >= Convincing[group.Length - 1];

    private double Size(int[] group) => Math.Sqrt(group.Sum(change => changes[change] * changes[change]));

    /// <summary>Newton's method in some changes, with shorter steps after each turn. False if it does not settle.</summary>
    private bool Climb(int[] free)
    {
        double longest = LongestStep;
        var before = new double[free.Length];
        for (int step = 0; step < MostSteps; step++)
        {
            double[] ascent = contrast.Expand(changes, free).Ascent();
            if (TensorPrimitives.Dot<double>(ascent, before) < 0)
                longest /= 2;
            before = ascent;
            double length = TensorPrimitives.Norm<double>(ascent), share = Math.Min(1, longest / length);
            for (int i = 0; i < free.Length; i++)
                changes[free[i]] += share * ascent[i];
            if (!(Size(free) <= MostChange))
                return false;
            if (share * length < LastStep)
                return true;
        }

        return false;
    }
}
