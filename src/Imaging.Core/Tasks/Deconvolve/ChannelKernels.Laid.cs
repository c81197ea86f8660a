namespace Imaging;

// One channel's PSF, laid out once for the pictures of a job, and then cut or narrowed for its trials.
internal sealed partial class ChannelKernels
{
    /// <summary>A kernel whose middle holds less of its light than this is not cut.</summary>
    private const double LeastKept = 0.1;

    private sealed class Laid(Psf? psf, Resampling sampling) : Psf
    {
        private NdArray? kernel;
        private long[]? shape;

        /// <summary>Only the latest is kept, since a kernel may be as large as a stack.</summary>
        private (double Scale, Laid Psf)? narrower;

        /// <summary>The share of the PSF's light that was left when it was cut.</summary>
        public double Kept { get; private init; } = 1;

        /// <summary>The PSF, if its haze is carried on a coarse grid. The kernel may then be only its middle.</summary>
        public HazyPsf? Haze => Modelled as HazyPsf;

        /// <summary>The sum of the whole kernel.</summary>
        public double Light => Haze is null ? Lay(sampling.Fine).Sum() : 1;

        /// <summary>The PSF that may have a model for this kernel, after any cut or scaling.</summary>
        private Psf? Modelled { get; init; } = sampling.Modelled(psf);

        /// <summary>The PSF, if it varies. The kernel is then the one in the middle of the whole job's pictures.</summary>
        public PsfField? Field => Modelled as PsfField;

        /// <summary>The arrays of its kernel's size that it holds: a field's nodes, and its modes in two precisions.</summary>
        public long Copies => Field is null ? 1 : 1 + (3 * Field.MostNodes);

        public static Laid Of(Psf? psf, Resampling sampling) =>
            new(psf is { Varies: true } ? new PsfField(psf, sampling.Fine) : psf, sampling);

        public Laid Scaled(double scale)
        {
            if (scale == 1)
                return this;
            if (narrower?.Scale != scale)
            {
                Psf? modelled = Modelled?.Reworked(Shrunk);
                narrower = (scale, new(psf, sampling) { kernel = Shrunk(Lay(sampling.Fine)), Kept = Kept, Modelled = modelled });
            }

            return narrower.Value.Psf;

            NdArray Shrunk(NdArray wide) => KernelScaling.Shrink(wide, scale);
        }

        public Laid Cut(long[] longest)
        {
            NdArray whole = Lay(sampling.Fine);

            // The lengths for a sample may have a first axis that the whole lacks.
            long[] lengths = [.. whole.Shape.Zip(longest[^whole.Space.Rank..], Math.Min)];
            if (lengths.SequenceEqual(whole.Shape))
                return this;
            NdArray middle = Middle(whole, lengths, out double share);
            if (Haze is not null)
            {
                // What is laid may be short of the whole, and the middle alone is a plain kernel.
                share *= whole.Sum();
                middle.SetScaled(1 / whole.Sum(), middle);
            }

            Psf? modelled = Haze is not null
                ? null
                : Modelled?.Reworked(wide => Middle(wide, [.. lengths.Zip(wide.Shape, Math.Min)], out _));
            return share > LeastKept
                ? new(psf, sampling) { kernel = middle, shape = lengths, Kept = share, Modelled = modelled }
                : this;
        }

        internal override BlurModel? ModelIn(Space picture, Boundary boundary, bool nonNegative = false) =>
            Modelled?.ModelIn(picture, boundary, nonNegative);

        internal override long[] ShapeIn(Space space)
        {
            // Any other PSF is computed as quickly as it is measured.
            shape ??= psf?.IsOptical == true ? sampling.KernelShape(psf) : [.. Lay(sampling.Fine).Shape];
            return space.Rank > shape.Length ? [1, .. shape] : shape;
        }

        internal override NdArray Lay(Space space)
        {
            kernel ??= sampling.Kernel(psf);

            // A sample may have a first axis that the whole lacks, along which its boxes are stacked.
            return space.Rank > kernel.Space.Rank
                ? kernel.Reshape(new Space([new Axis(1, AxisRole.Batch), .. kernel.Space.Axes], kernel.Type))
                : kernel;
        }

        /// <summary>A kernel's middle, with the sum of the whole, and the share of that which it had.</summary>
        private static NdArray Middle(NdArray whole, long[] lengths, out double share)
        {
            NdArray middle = whole.Slice([.. lengths.Select((length, axis) => (whole.Shape[axis] / 2) - (length / 2))], lengths);
            share = middle.Sum() / whole.Sum();
            return middle.SetScaled(1 / share, middle);
        }
    }
}
