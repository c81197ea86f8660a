using System.Runtime.InteropServices;

namespace Imaging.Cli;

/// <summary>
/// Turns Ctrl+C, SIGTERM and SIGHUP into a request to stop at the next safe point. The runtime leaves alone a signal that the
/// process was started to ignore, so a job under nohup outlives its terminal.
/// </summary>
internal sealed class Signals : IDisposable
{
    private const int HangUp = 1, Interrupt = 2, Terminate = 15;

    // It is never disposed, because a handler may still be running when the tool ends.
    private static readonly CancellationTokenSource Source = new();

    private readonly PosixSignalRegistration[] registrations;
    private int first, interrupts;

    public Signals() => registrations =
        [Listen(PosixSignal.SIGINT, Interrupt), Listen(PosixSignal.SIGTERM, Terminate), Listen(PosixSignal.SIGHUP, HangUp)];

    public static CancellationToken Stop => Source.Token;

    /// <summary>A run that was stopped ends as a shell reports a signal: with 128 plus its number.</summary>
    public int ExitCode(int code) => code == Reporter.Interruption && first != 0 ? 128 + first : code;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private PosixSignalRegistration Listen(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
    {
        // A second Ctrl+C ends the process, for the sake of a read that takes minutes. Slurm and mpiexec repeat their signals
        // unasked, and follow them with SIGKILL when the time is up.
        context.Cancel = number != Interrupt || Interlocked.Increment(ref interrupts) == 1;
        Interlocked.CompareExchange(ref first, number, 0);
        Source.Cancel();
    });
}
