using Imaging.Cpu;

namespace Imaging;

/// <summary>
/// The number of jumps along one axis, whose prox fits each line on the host. Once the regions are fixed, it is instead the
/// constraint that x is constant on each of them.
/// </summary>
internal sealed class PottsAxis(Space space, int axis, bool periodic, PottsRegions regions) : HostFunctional(new Jumps(), space)
{
    /// <summary>About how many samples one thread fits at a time.</summary>
    private const int BatchLength = 4096;

    private readonly int length = (int)space.Shape[axis];
    private readonly int stride = (int)space.Stride(axis);

    private int Lines => (int)(Space.Length / length);

    private int Batches => (int)Math.Clamp(Space.Length / BatchLength, 1, Lines);

    /// <summary>Joins the neighbours along its axis that have the same value in z.</summary>
    public void JoinEquals(NdArray z, Workspace workspace)
    {
        using Pooled<double> numbers = Read(z, workspace);
        for (int line = 0; line < Lines; line++)
        {
            int first = Start(line);
            for (int i = 0; i < (periodic ? length : length - 1); i++)
            {
                int here = first + (i * stride), next = first + ((i + 1) % length * stride);
                if (numbers.Span.Slice(here * Parts, Parts).SequenceEqual(numbers.Span.Slice(next * Parts, Parts)))
                    regions.Join(here, next);
            }
        }
    }

    /// <summary>The solver counts the jumps of the solution itself, so the parts count nothing.</summary>
    protected override double Value(Span<double> x) => 0;

    protected override void Prox(Span<double> v, double step)
    {
        if (regions.AreFixed)
            regions.Flatten(v, Parts);
        else
            (Space.Device as CpuDevice ?? (CpuDevice)Device.Cpu).Share(Batches, new Fitting(this, v, step));
    }

    private static int LargestJump(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary)
    {
        (int Place, double Size) largest = (0, 0);
        for (int i = 1; i < real.Length; i++)
        {
            double size = Math.Abs(real[i] - real[i - 1]) + (imaginary.IsEmpty ? 0 : Math.Abs(imaginary[i] - imaginary[i - 1]));
            largest = size > largest.Size ? (i, size) : largest;
        }

        return largest.Place;
    }

    private void FitLine(Span<double> from, double cost)
    {
        using Pooled<double> line = new(Parts * length);
        Span<double> real = line.Span[..length], imaginary = line.Span[length..];
        Gather(from, 0, line.Span);
        PottsLine.Fit(real, imaginary, cost);

        // A ring is cut open where a jump is surest. That is exact if its best fit has one there.
        int cut = periodic ? LargestJump(real, imaginary) : 0;
        if (cut > 0)
        {
            Gather(from, cut, line.Span);
            PottsLine.Fit(real, imaginary, cost);
        }

        Scatter(line.Span, cut, from);
    }

    private int Start(int line) => (line / stride * length * stride) + (line % stride);

    /// <summary>Where a line's sample is, if the line is read from a cut on and wraps around.</summary>
    private int Place(int sample, int cut) => (sample + cut < length ? sample + cut : sample + cut - length) * stride * Parts;

    private void Gather(ReadOnlySpan<double> from, int cut, Span<double> line)
    {
        for (int part = 0; part < Parts; part++)
        {
            for (int i = 0; i < length; i++)
                line[(part * length) + i] = from[Place(i, cut) + part];
        }
    }

    private void Scatter(ReadOnlySpan<double> line, int cut, Span<double> to)
    {
        for (int part = 0; part < Parts; part++)
        {
            for (int i = 0; i < length; i++)
                to[Place(i, cut) + part] = line[(part * length) + i];
        }
    }

    private sealed class Jumps : Functional
    {
        public override FunctionalTraits Traits => NonConvex;
    }

    private readonly ref struct Fitting(PottsAxis owner, Span<double> values, double cost) : ISharedWork
    {
        private readonly Span<double> values = values;

        public void Run(int part)
        {
            long lines = owner.Lines;
            for (long line = part * lines / owner.Batches; line < (part + 1) * lines / owner.Batches; line++)
                owner.FitLine(values[(owner.Start((int)line) * owner.Parts)..], cost);
        }
    }
}
