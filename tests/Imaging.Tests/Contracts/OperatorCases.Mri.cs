using Imaging.Mri;
using Imaging.Optics;

namespace Imaging.Tests;

public static partial class OperatorCases
{
    public static LinearOperator? Nonuniform(Setting s) => s.Space.IsComplex ? new NonuniformFourier(s.Space, Points(s)) : null;

    public static LinearOperator? CartesianCoils(Setting s) =>
        s.Space.IsComplex ? new CoilEncoding(s.Array(s.Space.Reshaped([2, .. s.Space.Shape])), s.Mask()) : null;

    public static LinearOperator? EvanescentWaves(Setting s) =>
        s.Space.IsComplex ? Propagator.AngularSpectrum(s.Space, 3, 0.5) : null;

    public static LinearOperator? ParaxialWaves(Setting s) => s.Space.IsComplex ? Propagator.Fresnel(s.Space, 0.5, 3) : null;

    public static LinearOperator? FarField(Setting s) => s.Space.IsComplex ? Propagator.Fraunhofer(s.Space, 0.5, 6) : null;

    private static NdArray Points(Setting s) => s.Array(new Space(5, s.Space.Rank).To(ElementType.Float64), -0.5, 0.5);
}
