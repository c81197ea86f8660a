using Imaging.Cpu;
using static Imaging.AxisRole;

namespace Imaging.Tests.Solvers;

[Trait("Suite", "Kernels")]
public sealed class FusedStepTests
{
    public static TheoryData<string> Devices => TestDevices.EveryWidth;

    /// <summary>Grey, volumes, interleaved and planar colour, and batches before and between the space axes.</summary>
    private static IEnumerable<Space> Layouts(long rows, long columns) =>
    [
        new Space(rows * columns),
        new Space(rows, columns).WithSpacing(2, 1),
        new Space(rows / 4, 5, columns),
        new Space(rows, columns, 3).WithRoles(AxisRole.Space, AxisRole.Space, Channel),
        new Space(2, rows, columns).WithRoles(Channel, AxisRole.Space, AxisRole.Space),
        new Space(3, rows / 2, columns).WithRoles(Batch, AxisRole.Space, AxisRole.Space),
        new Space(rows / 4, 2, 3, columns).WithRoles(AxisRole.Space, Channel, AxisRole.Space, AxisRole.Space),
        new Space(rows, columns, 2).WithRoles(AxisRole.Space, AxisRole.Space, Batch),
    ];

    private static IEnumerable<Functional> Objectives(Setting s)
    {
        NdArray y = s.Array();
        yield return new SquaredL2Loss(y) + (0.3 * new TotalVariation());
        yield return (2 * new SquaredL2Loss(y, weights: s.RealArray(1, 2))) + new L21Norm()
            .Of(0.5 * new FiniteDifference(s.Space, Boundary.Periodic));
        if (s.Space.IsComplex)
            yield break;
        yield return new SquaredL2Loss(y) + (0.3 * new TotalVariation { Isotropic = false }) + new Box(-0.1, 0.2);
        yield return new SquaredL2Loss(y, new Diagonal(s.Mask())) + (0.3 * new TotalVariation());
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void AgreesWithThePlainComposition(string device)
    {
        Device on = TestDevices.Get(device);
        ElementType[] types = on.IsEmulator() ? [ElementType.Float32] : [ElementType.Float32, ElementType.Complex128];
        IEnumerable<Space> layouts = on.IsEmulator() ? [new Space(2, 3)] : Layouts(12, 37);
        foreach (Setting s in layouts.SelectMany(space => types.Select(type => new Setting(space.To(type).To(on)))))
        {
            foreach (Functional objective in Objectives(s))
            {
                using PrimalDual fused = new(objective), plain = new(new Problem(objective, null), null, mayFuse: false);
                fused.Advance(10);
                plain.Advance(10);

                Assert.EndsWith("fused", fused.ToString(), StringComparison.Ordinal);
                Check.Close(plain.Current, fused.Current, 100 * s.Epsilon * Math.Sqrt(s.Space.Scalars), $"{objective} in {s}");
                Check.Close(
                    plain.Measure().Objective,
                    fused.Measure().Objective,
                    100 * s.Epsilon * s.Space.Scalars,
                    $"{objective} in {s}");
                Check.Close(plain.Measure().Error, fused.Measure().Error, 1000 * s.Epsilon, $"{objective} in {s}");
            }
        }
    }

    [Fact]
    public void NeitherThreadsNorCacheBlockingChangeABit()
    {
        using Device one = Device.CreateCpu(1);
        using Device two = Device.CreateCpu(2);
        using Device many = new CpuDevice(5, 128);
        using Device alone = new CpuDevice(1, 128);
        foreach ((Device reference, Device shared) in new[] { (one, two), (alone, many) })
        {
            foreach (Space space in Layouts(260, 330))
            {
                var pairs = Objectives(new(space.To(reference))).Zip(Objectives(new(space.To(shared))));
                foreach ((Functional a, Functional b) in pairs.Take(2))
                {
                    using PrimalDual stepped = new(a), blocked = new(b);
                    for (int step = 0; step < 17; step++)
                        stepped.Step();
                    blocked.Advance(17);

                    Check.SameBits(stepped.Current, blocked.Current, $"{a} in {space}");
                    Assert.Equal(stepped.Measure(), blocked.Measure());
                }
            }
        }
    }

    [Fact]
    public void HoldsFourCopiesOfAPicture()
    {
        NdArray y = new Setting(new Space(64, 64)).Array();
        using var solver = new PrimalDual(new SquaredL2Loss(y) + (0.1 * new TotalVariation()));

        solver.Run();

        Assert.Equal(4 * y.Space.Bytes, solver.Bytes);
    }
}
