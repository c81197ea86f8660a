using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>
/// The projection of an object with rotational symmetry, 2∫f(r)·r/√(r² − s²) dr, along the last axis. Its first sample lies on
/// the axis of symmetry, and its spacing is the unit of length. The transform is exact for a profile that is linear between
/// samples.
/// </summary>
public sealed class AbelTransform : LinearOperator
{
    private const int Longest = 1 << 14, Slack = 16;

    private readonly NdArray forward;
    private readonly NdArray backward;
    private readonly RayLaunch launch;

    /// <param name="space">A real space, whose last axis is the radius.</param>
    public AbelTransform(Space space)
        : base(space, space)
    {
        bool isRealArray = !space.IsComplex && space.Blocks.IsEmpty;
        if (!isRealArray || space.Shape[^1] > Longest || space.Length / space.Shape[^1] > int.MaxValue)
            throw new ArgumentException($"The Abel transform needs a real array with at most {Longest} radii, unlike {space}.");
        int n = (int)space.Shape[^1];
        double[] byRadius = new double[(n * n) + Slack], byRay = new double[byRadius.Length];
        for (int s = 0; s < n; s++)
        {
            // Between r and r + 1, the ray has the length Δ√(r² − s²), along which the radius has the integral Δ Moment.
            for (int r = s; r < n; r++)
            {
                double length = Root(r + 1, s) - Root(r, s);
                double outer = Moment(r + 1, s) - Moment(r, s) - (r * length);
                Add(s, r, length - outer);
                if (r + 1 < n)
                    Add(s, r + 1, outer);
            }
        }

        forward = NdArray.Wrap(byRadius).To(space.Type).On(space.Device);
        backward = NdArray.Wrap(byRay).To(space.Type).On(space.Device);
        launch = new() { Target = new(0, 0, n), Slabs = 1, Lines = (int)(space.Length / n), Lanes = n, Terms = n };

        void Add(int s, int r, double length)
        {
            byRadius[(r * n) + s] += 2 * length * space.Axes[^1].Spacing;
            byRay[(s * n) + r] = byRadius[(r * n) + s];
        }

        static double Root(double r, double s) => Math.Sqrt((r - s) * (r + s));

        static double Moment(double r, double s) => ((r * Root(r, s)) + (s == 0 ? 0 : s * s * Math.Acosh(r / s))) / 2;
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => Multiply(x, forward, result);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => Multiply(y, backward, result);

    private void Multiply(NdArray lines, NdArray matrix, NdArray result)
    {
        result.Fill(0);
        result.Device.Trace<LineTimesMatrix>(launch, lines, matrix, result);
    }

    /// <summary>The table holds the lines, and the source the matrix.</summary>
    internal readonly struct LineTimesMatrix : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            long line = launch.Target.At(0, at.Line);
            for (int term = from; term < to; term++)
                earlier = V.MultiplyAdd(at.Number(line + term), at.Load(launch.Target.At(0, term)), earlier);
            return earlier;
        }
    }
}
