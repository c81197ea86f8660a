using System.Numerics;
using Imaging.Optics;

namespace Imaging.Tests;

public sealed class OpticsTests
{
    private const double Wavelength = 0.5, Waist = 12;

    private static readonly Space Frame = new Space(96, 81).To(ElementType.Complex128).WithSpacing(2, 2.5);

    [Fact]
    public void ThePropagatorsMatchAGaussianBeam()
    {
        // The paraxial beam is off by about (λ/πw)², and the far field by the Rayleigh range over the distance.
        LinearOperator far = Propagator.Fraunhofer(Frame, Wavelength, 1e7);

        Check.AtMost((Propagator.Fresnel(Frame, Wavelength, 900) * Beam(Frame, 0)).RelativeTo(Beam(Frame, 900)), 1e-9);
        Check.AtMost((Propagator.AngularSpectrum(Frame, Wavelength, -900) * Beam(Frame, 900)).RelativeTo(Beam(Frame, 0)), 2e-4);
        Check.AtMost((far * Beam(Frame, 0)).RelativeTo(Beam(far.Range, 1e7)), 2e-4);
    }

    [Fact]
    public void CodedDiffractionPatternsGiveTheObjectUpToAPhase()
    {
        var s = new Setting(new Space(16, 20).To(ElementType.Complex128));
        NdArray x = s.Array(), masks = s.Array(s.Space.Reshaped([6, 16, 20]));
        LinearOperator a = PhaseRetrieval.CodedDiffraction(masks / masks.Abs().To(masks.Type));

        Result[] results = [PhaseRetrieval.ByGradients((a * x).Abs(), a), PhaseRetrieval.ByProjections((a * x).Abs(), a)];

        Assert.All(results, result => Check.AtMost(Phase.Align(result.Solution, x).RelativeTo(x), 2e-3, result));
    }

    [Fact]
    public void AWrappedRampHasTheDifferencesOfTheRamp()
    {
        NdArray ramp = Scenes.Of(5, 9, (i, j) => (2.5 * j) - i), wrapped =
            Phase.Of(NdArray.Wrap([.. ramp.Scalars().Select(t => Complex.Exp(new(0, t)))], 5, 9));

        Check.Close(Phase.Wrap(ramp), wrapped, 1e-12);
        Check.Close(new FiniteDifference(ramp.Space) * ramp, Phase.Difference(ramp.Space) * wrapped, 1e-12);
        Check.Close(new FiniteDifference(ramp.Space) * ramp, Phase.Difference(ramp.Space).Jacobian(wrapped) * ramp, 1e-12);
    }

    /// <summary>exp(ikz − r²/(w²q))/q, with q = 1 + iz/z₀.</summary>
    private static NdArray Beam(Space space, double z)
    {
        var q = new Complex(1, z * Wavelength / (Math.PI * Waist * Waist));
        return NdArray.Wrap([.. Enumerable.Range(0, 96 * 81).Select(i =>
        {
            double r = double.Hypot(((i / 81) - 48) * space.Axes[0].Spacing, ((i % 81) - 40) * space.Axes[1].Spacing) / Waist;
            return Complex.Exp(new Complex(0, 2 * Math.PI * (z / Wavelength % 1)) - (r * r / q)) / q;
        })], 96, 81);
    }
}
