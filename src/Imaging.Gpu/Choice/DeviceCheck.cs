using System.Diagnostics;
using Imaging.Gpu;

namespace Imaging;

/// <summary>One line of a device's self-test: the same work on the device and on the CPU.</summary>
public sealed record DeviceCheck
{
    private static readonly TimeSpan Steady = TimeSpan.FromSeconds(0.25);

    private DeviceCheck(string name, ElementType type) => (Name, Type) = (name, type);

    /// <summary>What was run.</summary>
    public string Name { get; }

    /// <summary>In which element type.</summary>
    public ElementType Type { get; }

    /// <summary>The distance between the two results, relative to the CPU's.</summary>
    public double Difference { get; private init; }

    /// <summary>The most that rounding explains: 64 roundings in each step.</summary>
    public double Allowed { get; private init; }

    /// <summary>Whether the results agree.</summary>
    public bool Passed => Difference <= Allowed;

    /// <summary>The time on the device, once its kernels are compiled and its data is there.</summary>
    public TimeSpan DeviceTime { get; private init; }

    /// <summary>The time on the CPU.</summary>
    public TimeSpan CpuTime { get; private init; }

    /// <summary>
    /// Compares a device with the CPU on every kind of work that a job is made of, in each precision that the device has.
    /// It gives each line as soon as it is known.
    /// </summary>
    /// <param name="device">The device.</param>
    /// <param name="side">The side of the largest test pictures.</param>
    public static IEnumerable<DeviceCheck> Run(GpuDevice device, int side = 1024)
    {
        ElementType[] precisions = device.Info.HasDouble ? [ElementType.Float32, ElementType.Float64] : [ElementType.Float32];
        return from precision in precisions
               from work in CheckedWork.All(side)
               select Compare(work, device, work.Input.To(work.Input.Space.IsComplex ? precision.Complex : precision));
    }

    private static DeviceCheck Compare(CheckedWork work, GpuDevice device, NdArray input)
    {
        using NdArray moved = input.To(device);
        Func<NdArray, NdArray> onCpu = work.Prepare(input.Space), onDevice = work.Prepare(moved.Space);
        using NdArray expected = onCpu(input), found = onDevice(moved);
        double distance = found.To(Device.Cpu).Distance(expected);
        return new DeviceCheck(work.Name, input.Type)
        {
            Difference = distance == 0 ? 0 : distance / expected.Norm(),
            Allowed = 64 * work.Steps * input.Type.Epsilon,
            DeviceTime = Time(onDevice, moved),
            CpuTime = Time(onCpu, input),
        };
    }

    /// <summary>The best of three runs, or one run if that is slow enough to be steady.</summary>
    private static TimeSpan Time(Func<NdArray, NdArray> work, NdArray argument)
    {
        TimeSpan best = TimeSpan.MaxValue;
        for (int run = 0; run < 3 && (run == 0 || best < Steady); run++)
        {
            long began = Stopwatch.GetTimestamp();
            using NdArray result = work(argument);
            argument.Device.Finish();
            best = TimeSpan.FromTicks(Math.Min(best.Ticks, Stopwatch.GetElapsedTime(began).Ticks));
        }

        return best;
    }
}
