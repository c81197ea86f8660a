namespace Imaging.Tests;

/// <summary>What every nonlinear operator must do, on every device and element type.</summary>
[Trait("Suite", "Contracts")]
public sealed class ModelContract
{
    private static readonly Catalog<Operator> Cases = new(typeof(ModelCases));

    public static TheoryData<string, string> Rows => Cases.Rows;

    [Theory]
    [MemberData(nameof(Rows))]
    public void Holds(string name, string device)
    {
        foreach ((Setting s, Operator f) in Cases.MakeEach(name, Setting.All(device, [1], [17], [4, 6], [2, 3, 4])))
        {
            Setting twin = s.Reference;
            Operator reference = Cases.Make(name, twin)!;
            NdArray x = s.Array(f.Domain, 0.25, 1), exact = twin.Array(reference.Domain, 0.25, 1), expected = reference * exact;
            Check.Close(expected, f * x, 64 * s.Epsilon * expected.Norm(), s);

            // The emulator has no time for many differences, and its Jacobian is held to the twin's all the same.
            Checks.Jacobian(reference, exact).ThrowIfFailed();
            if (!s.Space.Device.IsEmulator())
                Checks.Jacobian(f, x).ThrowIfFailed();
            OperatorContract.Verify(f.Jacobian(x), reference.Jacobian(exact), s);
            VerifyCoreMethods(f, x, s);
        }
    }

    /// <summary>Solvers call these at every step, and never make the Jacobian.</summary>
    private static void VerifyCoreMethods(Operator f, NdArray x, Setting s)
    {
        LinearOperator jacobian = f.Jacobian(x);
        NdArray direction = s.Array(f.Domain), y = s.Array(f.Range), earlier = x.Copy();
        NdArray change = NdArray.Full(f.Range, double.NaN), back = NdArray.Full(f.Domain, double.NaN), value = change.Like();
        NdArray gradient = x.Like();
        Functional loss = new SquaredL2Loss(y, f).For(f.Domain);
        void Step(Workspace workspace)
        {
            loss.GradientCore(x, gradient, workspace);
            f.Apply(x, value, workspace);
            f.JacobianCore(x, direction, change, workspace);
            f.JacobianAdjointCore(x, y, back, workspace);
        }

        using var once = new Workspace();
        Step(once);
        Check.Close(jacobian * direction, change, 64 * s.Epsilon * change.Norm(), s);
        Check.Close(jacobian.Adjoint(y), back, 64 * s.Epsilon * back.Norm(), s);
        Check.Close(jacobian.Adjoint(value - y), gradient, 64 * s.Epsilon * gradient.Norm(), s);
        Check.SameBits(earlier, x, s);
        if (s.Space.Device.IsHost)
            Check.SecondCallAllocatesNothing(Step, s);
    }
}
