// minimise ½‖x − y‖² + λ Σ‖∇x‖₂ on each device. Only the line that moves the data differs.

namespace Imaging.Examples;

internal static class CpuAndGpu
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("camera");
        NdArray y = Noise.Gaussian(truth, 25);

        Result onCpu = Solve(y);
        Console.WriteLine($"cpu: {onCpu}");
        foreach (DeviceInfo found in GpuDevice.List().Where(device => device.Problem is null))
        {
            using GpuDevice gpu = GpuDevice.Open(found.Name);
            Result result = Solve(y.To(gpu));
            Console.WriteLine($"{gpu.Name}: {result}");
            demo.AtMost("its distance from the CPU's", Metrics.Nrmse(onCpu.Solution, result.Solution.To(Device.Cpu)), 1e-4);
        }

        demo.Compare(truth, ("noisy", y), ("denoised", onCpu.Solution), gain: 6);
    }

    private static Result Solve(NdArray y)
    {
        Functional objective = new SquaredL2Loss(y) + (18 * new TotalVariation());
        return objective.Minimize(new() { Tolerance = 0, MaxIterations = 100 });
    }
}
