using System.Runtime.CompilerServices;
using Imaging.Gpu;

namespace Imaging;

/// <summary>
/// Runs jobs on the device that a user named. "auto" takes a real GPU for work that outweighs compiling its kernels, and falls
/// back on the CPU, with a warning, if that fails or lacks memory. While only the CPU is in question, ILGPU is never loaded.
/// </summary>
public sealed class DeviceSelector : IDisposable
{
    // Starting ILGPU and compiling a solver's kernels takes a few seconds. A CPU core steps about 10⁹ numbers a second.
    private const double CompileSeconds = 4;
    private const double NumbersPerCoreSecond = 1e9;

    private readonly Device cpu;
    private readonly Func<Device?> openBest;
    private readonly Device? named;
    private Device? automatic;
    private bool searched;

    /// <param name="name">"auto", "cpu", "cuda[:N]" or "opencl[:N]". A named device that is missing throws at once.</param>
    /// <param name="cpu">The CPU device to use; by default, the one with all cores.</param>
    public DeviceSelector(string name = "auto", Device? cpu = null)
        : this(name, cpu ?? Device.Cpu, OpenBest)
    {
    }

    internal DeviceSelector(string name, Device cpu, Func<Device?> openBest)
    {
        (this.cpu, this.openBest) = (cpu, openBest);
        named = name.ToLowerInvariant() switch
        {
            "auto" => null,
            "cpu" => cpu,
            _ => Open(name),
        };
    }

    /// <summary>
    /// The device of one of several processes on a machine. They take in turn those that suit "auto", "cuda" or "opencl" equally
    /// well; any other name stays as it is.
    /// </summary>
    public static string NameFor(string name, int process)
    {
        DeviceInfo[] equals = name.ToLowerInvariant() is "auto" or "cuda" or "opencl" ? Candidates(name) : [];
        return equals.Length > 0 ? equals[process % equals.Length].Name : name;
    }

    /// <summary>Runs a job, which must move its arrays to the device that it is given, and may be run a second time.</summary>
    /// <param name="space">The size and precision of the job's data.</param>
    /// <param name="steps">
    /// Its <see cref="RestoreTask.Cost"/> in steps of TV denoising on that space, with that of any jobs like it to come.
    /// </param>
    /// <param name="job">The work.</param>
    /// <param name="warn">Hears why "auto" left a GPU for the CPU.</param>
    public T Run<T>(Space space, double steps, Func<Device, T> job, Action<string> warn)
    {
        if (named is not null)
            return job(named);
        try
        {
            if (!searched && space.Scalars * steps > CompileSeconds * NumbersPerCoreSecond * Environment.ProcessorCount)
            {
                searched = true;
                automatic = openBest();
            }

            if (automatic is not null)
            {
                // A kernel's failure shows only at the next wait, which must come while the job can still be repeated.
                T result = job(automatic);
                automatic.Finish();
                return result;
            }
        }
        catch (Exception failure) when (failure is GpuException or InsufficientMemoryException or NotSupportedException)
        {
            warn(Device.FallbackWarning(failure));

            // A smaller job may still fit, but a device that has failed is not tried again.
            if (failure is GpuException)
                CloseAutomatic();
        }

        return job(cpu);
    }

    /// <summary>Closes the GPU that it opened, which ends all arrays there.</summary>
    public void Dispose()
    {
        CloseAutomatic();
        if (named != cpu)
            named?.Dispose();
    }

    // These stay out of line, since compiling a method loads the assemblies that it mentions.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static DeviceInfo[] Candidates(string name) => DeviceNames.Candidates(GpuDevice.List(), name);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Device? OpenBest() => Candidates("auto").Length > 0 ? Open(null) : null;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static GpuDevice Open(string? name) => GpuDevice.Open(name);

    private void CloseAutomatic()
    {
        automatic?.Dispose();
        automatic = null;
    }
}
