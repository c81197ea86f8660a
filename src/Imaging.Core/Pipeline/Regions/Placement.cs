namespace Imaging;

/// <summary>The device on which a job's samples and tiles are solved, and the CPU that takes over if it fails.</summary>
internal sealed class Placement
{
    private readonly Device? fallback;

    public Placement(TileOptions where)
    {
        if (where.Fallback is { IsHost: false })
            throw new ArgumentException($"The fallback must be a CPU device, unlike {where.Fallback}.");
        fallback = where.Fallback;
        Device = where.Device;
    }

    public Device Device { get; private set; }

    /// <summary>Why the job left its first device, if it did.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Works on some data on the device; and if that fails, on the fallback, from then on.</summary>
    /// <param name="data">A region of the source.</param>
    /// <param name="work">What it gives must not be on the device.</param>
    public T Run<T>(NdArray data, Func<NdArray, T> work)
    {
        try
        {
            return RunHere(data, work);
        }
        catch (Exception failure) when (fallback is not null && Device.IsOwnFailure(failure))
        {
            Warnings.Add(Device.FallbackWarning(failure));
            Device = fallback;
        }

        return RunHere(data, work);
    }

    private T RunHere<T>(NdArray data, Func<NdArray, T> work)
    {
        // CPU devices share their memory, so between them a view will do.
        using NdArray placed = Device.IsHost && data.Device.IsHost ? data.Reshape(data.Space.To(Device)) : data.To(Device);
        T result = work(placed);
        Device.Finish();
        return result;
    }
}
