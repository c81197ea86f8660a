using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Predicts a blurred picture's sharp edges, by minimising ‖k∗x − y‖² + λ‖∇x‖₀ with half-quadratic splitting (Xu, Zheng and Jia
/// 2013; Anger, Facciolo and Delbracio 2019). The result is a cartoon: no picture to look at, but one that shows the blur.
/// </summary>
internal sealed class SharpEdges : IDisposable
{
    /// <summary>The coupling of x to its kept edges starts at this many λ, and grows by this factor in each step.</summary>
    private const double Growth = 2;

    private readonly PeriodicFrame frame;
    private readonly Stencil stencil;
    private readonly NdArray cartoon;
    private readonly NdArray spectrum;

    public SharpEdges(PeriodicFrame frame, FiniteDifference gradient)
    {
        this.frame = frame;
        stencil = gradient.Stencil!;
        cartoon = new NdArray(frame.Space);
        spectrum = frame.Spectrum(cartoon);
        Edges = new NdArray(gradient.Range);
    }

    /// <summary>The gradient of the latest cartoon, with zeros where it is below the threshold.</summary>
    public NdArray Edges { get; }

    /// <summary>Finds the <see cref="Edges"/>, and gives the cartoon in scratch.</summary>
    /// <param name="blurred">y, on the whole frame.</param>
    /// <param name="transfer">That of k.</param>
    /// <param name="weight">λ.</param>
    /// <param name="lastCoupling">The coupling at which it stops. A larger one keeps fainter edges.</param>
    public NdArray Predict(NdArray blurred, NdArray transfer, double weight, double lastCoupling)
    {
        using NdArray data = frame.Spectrum(blurred);
        blurred.CopyTo(cartoon);
        double coupling = Growth * weight;
        do
        {
            Launch.Over<Ungrouped<Strong>>(stencil.Grid, [Edges, cartoon], weight / coupling);
            stencil.AddAdjoint(coupling, Edges, addend: null, cartoon);
            Launch.MapPairs<Solution>([frame.Spectrum(cartoon, spectrum), data, transfer, frame.Laplacian], coupling);
            frame.Picture(spectrum, cartoon);
            coupling *= Growth;
        }
        while (coupling < lastCoupling);

        return cartoon;
    }

    /// <summary>The x that minimises ‖k∗x − y‖² + β‖∇x‖², in scratch.</summary>
    public NdArray Inverted(NdArray blurred, NdArray transfer, double beta)
    {
        using NdArray data = frame.Spectrum(blurred);
        spectrum.Fill(0);
        Launch.MapPairs<Solution>([spectrum, data, transfer, frame.Laplacian], beta);
        return frame.Picture(spectrum, cartoon);
    }

    public void Dispose()
    {
        cartoon.Dispose();
        spectrum.Dispose();
        Edges.Dispose();
    }

    /// <summary>∇x where its square is above p₀, else zero.</summary>
    private readonly struct Strong : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V down = Stencil.Forward<V, S>(ref at, 1, 0), across = Stencil.Forward<V, S>(ref at, 1, 1);
            V square = V.MultiplyAdd(down, down, across * across);
            at.Store(0, 0, V.IfLess(at.Parameter(0), square, down, default));
            at.Store(0, 1, V.IfLess(at.Parameter(0), square, across, default));
        }
    }

    /// <summary>(X + K̄Y) / (|K|² + p₀L), in place of X. The small term serves the zeros that pad a spectrum's rows.</summary>
    private readonly struct Solution : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            Pair<V> x = at.LoadPair(0), k = at.LoadPair(2), pull = at.LoadPair(1) * k.Conjugate();
            V curvature = V.MultiplyAdd(at.Parameter(0), at.Load(3), k.SquaredModulus()) + V.Of(1e-20);
            at.StorePair(0, new Pair<V>(x.Real + pull.Real, x.Imaginary + pull.Imaginary) / curvature);
        }
    }
}
