namespace Imaging.Tests;

// Norms, penalties and the losses that are functions of a length.
public static partial class FunctionalCases
{
    public static Functional NormWeightedL1(Setting s) => new L1Norm { Weights = s.RealArray(0.5, 3) * s.Mask() };

    public static Functional NormWeightedGroups(Setting s) =>
        new L21Norm(0) { Weights = s.Array(s.Space.To(s.Space.Type.Real).Reshaped([1, .. s.Space.Shape[1..]]), 0.5, 3) };
}
