using System.Text.RegularExpressions;

namespace Imaging.Gpu;

/// <summary>Finds the device that a name means.</summary>
internal static partial class DeviceNames
{
    /// <summary>
    /// The usable devices that suit "auto" or a kind equally well. "auto" takes only real GPUs, and not OpenCL on the
    /// processor's own graphics: that shares the CPU's memory, which is what limits both.
    /// </summary>
    public static DeviceInfo[] Candidates(IEnumerable<DeviceInfo> devices, string name) => MostPreferred(devices.Where(device =>
        name.Equals("auto", StringComparison.OrdinalIgnoreCase)
            ? device.IsGpu && (IsCuda(device) || !device.IsIntegrated)
            : device.Name.StartsWith(name, StringComparison.OrdinalIgnoreCase)));

    /// <summary>The named device; for a kind alone its best; for no name, the best real GPU.</summary>
    /// <param name="devices">All that there are.</param>
    /// <param name="name">The user's.</param>
    /// <param name="room">
    /// A device's free memory, which is asked for only to choose among equals; by default, all its memory.
    /// </param>
    public static DeviceInfo Find(IReadOnlyList<DeviceInfo> devices, string? name, Func<DeviceInfo, long>? room = null)
    {
        string[] usable = [.. devices.Where(device => device.Problem is null).Select(device => device.Name)];
        string others = $"The usable devices are: {string.Join(", ", usable.Prepend("cpu"))}.";
        if (name is null)
            return BestGpu(devices, room) ?? throw new ArgumentException($"No usable GPU was found. {others}");

        name = name.ToLowerInvariant();
        if (!Pattern().IsMatch(name))
        {
            throw new ArgumentException(
                $"\"{name}\" is not a device. Use auto, cpu, cuda, opencl, or one of the last two with :N.");
        }
        string kind = name.Split(':')[0];
        DeviceInfo[] named =
            [.. devices.Where(device => device.Name == name || device.Name == kind || device.Name.Split(':')[0] == name)];
        DeviceInfo found = BestGpu(named, room) ?? named.OrderBy(device => device.Problem is not null).FirstOrDefault()
            ?? throw new ArgumentException($"There is no device {name}. {others}");
        return found.Problem is null
            ? found
            : throw new ArgumentException($"The device {name} cannot be used. {found.Problem} {others}");
    }

    private static bool IsCuda(DeviceInfo device) => device.Name.StartsWith("cuda", StringComparison.Ordinal);

    /// <summary>
    /// A GPU before a driver that runs on the CPU; a card before an integrated GPU, whose memory is the system's; and CUDA before
    /// OpenCL, which may list the same card.
    /// </summary>
    private static DeviceInfo[] MostPreferred(IEnumerable<DeviceInfo> devices) => devices
        .Where(device => device.Problem is null)
        .GroupBy(device => (device.IsGpu, IsCard: device.IsGpu && !device.IsIntegrated, IsCuda(device)))
        .MaxBy(kind => kind.Key)?.ToArray() ?? [];

    private static DeviceInfo? BestGpu(IEnumerable<DeviceInfo> devices, Func<DeviceInfo, long>? room)
    {
        DeviceInfo[] best = MostPreferred(devices.Where(device => device.IsGpu));
        return best.Length > 1 ? best.MaxBy(room ?? (device => device.Memory)) : best.FirstOrDefault();
    }

    [GeneratedRegex("^(cuda|opencl)(:[0-9]+)?$")]
    private static partial Regex Pattern();
}
