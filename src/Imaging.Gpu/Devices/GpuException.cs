namespace Imaging;

/// <summary>A GPU or its driver failed while compiling, running or copying.</summary>
public sealed class GpuException : Exception
{
    internal GpuException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
