namespace Imaging;

/// <summary>A GPU or its driver failed while compiling, running or copying.</summary>
public sealed class GpuException : Exception
{
    internal GpuException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>Whether only one kernel was refused, and the device goes on working.</summary>
    internal bool IsOfCompilation { get; init; }
}
