using System.Runtime.InteropServices;
using ILGPU.Runtime.OpenCL;

namespace Imaging.Gpu;

/// <summary>
/// OpenCL reports a command that failed after it was queued only through events, which ILGPU does not look at. PoCL finishes
/// building a kernel at its first launch, and if that fails, as it does without a linker, the kernel is skipped without a word.
/// </summary>
internal static class OpenCLEvents
{
    private const string Library = "OpenCL";

    /// <summary>Waits for the queued commands, and says whether they ran.</summary>
    public static bool Ran(CLStream stream)
    {
        CLException.ThrowIfFailed(EnqueueMarker(stream.CommandQueue, 0, 0, out nint marker));
        CLError outcome = WaitForEvents(1, in marker);
        CLException.ThrowIfFailed(ReleaseEvent(marker));
        return outcome == CLError.CL_SUCCESS;
    }

    [DllImport(Library, EntryPoint = "clEnqueueMarkerWithWaitList")]
    private static extern CLError EnqueueMarker(nint queue, int waitCount, nint waitList, out nint marker);

    [DllImport(Library, EntryPoint = "clWaitForEvents")]
    private static extern CLError WaitForEvents(int count, in nint events);

    [DllImport(Library, EntryPoint = "clReleaseEvent")]
    private static extern CLError ReleaseEvent(nint marker);
}
