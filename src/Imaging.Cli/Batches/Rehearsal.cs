namespace Imaging.Cli;

/// <summary>Has another thread rehearse a typical task, from the moment that it is made.</summary>
internal sealed class Rehearsal
{
    private readonly bool isAwaited;
    private Thread? thread;

    /// <param name="typical">Makes a task like those of the inputs.</param>
    /// <param name="isAwaited">
    /// Whether the first solve needs the kernels at once. If not, it calibrates its model meanwhile.
    /// </param>
    public Rehearsal(Func<RestoreTask> typical, bool isAwaited)
    {
        this.isAwaited = isAwaited;
        thread = new Thread(() => Rehearse(typical)) { IsBackground = true };
        thread.Start();
    }

    /// <summary>
    /// Adds what the other thread left out, such as colours or a GPU, and waits, so that neither is in the reported time.
    /// </summary>
    public void Finish(RestoreTask first, Device device)
    {
        if (!isAwaited || thread is null)
            return;
        first.Rehearse(device.IsHost ? Device.Cpu : device);
        thread.Join();
        thread = null;
    }

    private void Rehearse(Func<RestoreTask> typical)
    {
        try
        {
            // What it plans on the usual device is kept for the solve. But one that runs beside a solve must
            // leave it the threads.
            using Device device = isAwaited ? Device.Cpu : Device.CreateCpu(1);
            typical().Rehearse(device);
        }
        catch (Exception failure) when (Reporter.IsWrongInput(failure) || failure is OutOfMemoryException)
        {
            // The options may suit only the inputs, such as by their channels. If they are wrong, the real task says so.
        }
    }
}
