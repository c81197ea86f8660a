namespace Imaging;

/// <summary>A device that a driver offers, or a kind of device for which no driver was found.</summary>
public sealed record DeviceInfo
{
    internal DeviceInfo(string name, string description) => (Name, Description) = (name, description);

    /// <summary>The name to open it by, such as "cuda:0".</summary>
    public string Name { get; }

    /// <summary>The maker's name for it.</summary>
    public string Description { get; }

    /// <summary>Its bytes of memory.</summary>
    public long Memory { get; internal init; }

    /// <summary>Whether it is a real GPU, and not a driver that runs on the CPU.</summary>
    public bool IsGpu { get; internal init; }

    /// <summary>Whether it can work in double precision.</summary>
    public bool HasDouble { get; internal init; }

    /// <summary>Why it cannot be used, as a sentence; null if it can.</summary>
    public string? Problem { get; internal init; }

    /// <summary>Whether it has no memory of its own, and so reports the system's.</summary>
    public bool IsIntegrated { get; internal init; }
}
