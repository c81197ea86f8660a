using System.Runtime.InteropServices;
using Imaging.Cli;

using var interrupt = new CancellationTokenSource();
// Open MPI gives each rank a terminal, to which .NET would send a code for its keypad, ahead of any JSON.
if (args.Contains("--mpi"))
    Environment.SetEnvironmentVariable("TERM", null);
bool onTerminal = !Console.IsErrorRedirected;

// The first Ctrl+C stops at the next safe point. A second ends the process, for the sake of a read that takes minutes.
using var registration = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
{
    signal.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
});
ScaleSettings.OwnsProcess = true;
return Tool.Run(args, Console.Out, Console.Error, onTerminal, interrupt.Token);
