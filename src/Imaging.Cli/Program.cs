using Imaging.Cli;

// Open MPI gives each rank a terminal, to which .NET would send a code for its keypad, ahead of any JSON.
if (args.Contains("--mpi"))
    Environment.SetEnvironmentVariable("TERM", null);
bool onTerminal = !Console.IsErrorRedirected;
using var signals = new Signals();
MemoryBudget.OwnsProcess = true;

// Answers that go to a file or a pipe are the run's result, so a failure to write them stays an error.
TextWriter output = Console.IsOutputRedirected ? Console.Out : new BestEffortWriter(Console.Out);
return signals.ExitCode(Tool.Run(args, output, new BestEffortWriter(Console.Error), onTerminal, Signals.Stop));
