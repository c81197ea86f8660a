namespace Imaging.Cpu;

// Factorisations of matrices in host memory, in double precision.
internal sealed unsafe partial class CpuDevice
{
    /// <summary>Finds some matrices' singular values, and with a step lowers each by that much, to no less than zero.</summary>
    /// <param name="space">Its last two axes are the rows and columns.</param>
    /// <param name="matrices">Finite real numbers. Without a step they are spoilt.</param>
    /// <param name="values">Gets each matrix's values, in no order.</param>
    /// <param name="step">The threshold, if there is one.</param>
    public void FindSingularValues(Space space, Span<double> matrices, Span<double> values, double? step)
    {
        fixed (double* numbers = matrices, found = values)
        {
            var batch = new MatrixBatch(this, space, numbers, found, step);
            Share(batch.Parts, batch);
        }
    }

    /// <summary>Runs every part once, and on the caller's thread alone unless the work is worth sharing.</summary>
    public void Share<TWork>(int parts, TWork work, bool worthwhile)
        where TWork : struct, ISharedWork
    {
        if (worthwhile)
            Share(parts, work);
        for (int part = 0; !worthwhile && part < parts; part++)
            work.Run(part);
    }

    /// <summary>Threads share the matrices if there are several, and else the work on the one.</summary>
    private readonly struct MatrixBatch(CpuDevice device, Space space, double* numbers, double* values, double? step)
        : ISharedWork
    {
        private const int NumbersPerPart = 1024;

        public int Parts => (int)Math.Min(Count, Blocks.Ceiling(space.Scalars, NumbersPerPart));

        private long Count => space.Length / (space.Shape[^2] * space.Shape[^1]);

        public void Run(int part)
        {
            int height = (int)space.Shape[^2], width = (int)space.Shape[^1], parts = space.Type.Parts;
            for (long i = part * Count / Parts, end = (part + 1) * Count / Parts; i < end; i++)
            {
                var matrix = new HostMatrix(numbers + (i * height * width * parts), height, width, parts);
                double* own = values + (i * matrix.Columns);
                if (device.vectorBits == 512)
                    SingularValues<Lanes512<double>>.Find(device, matrix, own, step);
                else if (device.vectorBits == 256)
                    SingularValues<Lanes256<double>>.Find(device, matrix, own, step);
                else
                    SingularValues<Lanes128<double>>.Find(device, matrix, own, step);
            }
        }
    }
}
