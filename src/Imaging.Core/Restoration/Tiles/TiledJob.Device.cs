namespace Imaging;

// Where the samples and tiles are solved.
public sealed partial class TiledJob
{
    /// <summary>Why the job left its first device, if it did.</summary>
    private readonly List<string> deviceWarnings = [];

    /// <summary>The device that it works on: that of its options, or their fallback once that has taken over.</summary>
    public Device Device { get; private set; }

    /// <summary>The memory that a tile may take there.</summary>
    private long DeviceLimit()
    {
        // Ranks, and the runs that share a checkpoint, must cut the same tiles, so their plan cannot depend on what is free just now.
        long memory = where.Ranks is null && options.Checkpoint is null ? Device.Room : Device.Memory;
        return (long)Math.Min(memory, Device.LargestArray / tiling.LargestShare);
    }

    /// <summary>Works on some data on the device; and if that fails, on the fallback, from then on.</summary>
    /// <param name="data">A region of the source.</param>
    /// <param name="checkpoint">That of the work, if it has one.</param>
    /// <param name="work">What it gives must not be on the device.</param>
    private T OnDevice<T>(NdArray data, Checkpoint? checkpoint, Func<NdArray, T> work)
    {
        try
        {
            return On(Device, data, work);
        }
        catch (Exception failure) when (where.Fallback is { } fallback && Device != fallback && Device.IsOwnFailure(failure))
        {
            deviceWarnings.Add(Device.FallbackWarning(failure));
            Device = fallback;
        }
        catch (InvalidDataException) when (!Device.IsHost)
        {
            // A scan's checkpoint knows the corrected data by its bits, which differ between devices. The CPU may have written it.
            return On(where.Fallback ?? Device.Cpu, data, work);
        }
        catch (InvalidDataException) when (deviceWarnings.Count > 0 && chosen is not null)
        {
            // The samples have shown that the folder is this job's, so the GPU that is gone wrote this file.
            File.Delete(checkpoint!.Path);
        }

        return OnDevice(data, checkpoint, work);
    }

    private static T On<T>(Device device, NdArray data, Func<NdArray, T> work)
    {
        using NdArray placed = device.IsHost && data.Device.IsHost ? data.Reshape(data.Space.To(device)) : data.To(device);
        T result = work(placed);
        device.Finish();
        return result;
    }
}
