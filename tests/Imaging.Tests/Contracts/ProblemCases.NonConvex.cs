namespace Imaging.Tests;

public static partial class ProblemCases
{
    /// <summary>Data y, and the minimiser of ½‖x − y‖² + ¼·TV(x).</summary>
    internal static (NdArray Y, NdArray X) NoisyAndDenoised(Setting s)
    {
        (NdArray x, NdArray force) = Pull(s, new FiniteDifference(s.Space), [0]);
        return (x + force, x);
    }
}
