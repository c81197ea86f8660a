using System.Runtime.CompilerServices;
using Spectre.Console;

namespace Imaging.Cli;

/// <summary>A bar on standard error, drawn by a thread of its own until it is disposed.</summary>
internal sealed class ProgressBar : IDisposable
{
    // Work that ends sooner than this shows no bar, and never pays for loading its library.
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.4), Frame = TimeSpan.FromSeconds(0.1);

    private readonly ManualResetEventSlim finished = new();
    private readonly Thread painter;
    private volatile State state = new(0, "starting");

    public ProgressBar(string title)
    {
        painter = new Thread(() => PaintAfterDelay(title)) { IsBackground = true };
        painter.Start();
    }

    public void Show(double fraction, string detail) => state = new State(fraction, detail);

    public void Dispose()
    {
        finished.Set();
        painter.Join();
        finished.Dispose();
    }

    private void PaintAfterDelay(string title)
    {
        try
        {
            if (!finished.Wait(Delay))
                Paint(Words.Printable(title));
        }
        catch (Exception failure) when (BestEffortWriter.IsLostOutput(failure))
        {
            // The terminal has closed. An exception that left this thread would end the process before its last save.
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Paint(string title)
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        if (!console.Profile.Capabilities.Ansi)
            return;

        // The library would ask whether standard input and output are terminals too, but the bar needs neither.
        console.Profile.Capabilities.Interactive = true;
        string label = title.Length > 24 ? $"{title[..23]}…" : title;
        console.Progress().AutoClear(true).AutoRefresh(false)
            .Columns(new ProgressBarColumn { Width = 12 }, new PercentageColumn(), new TaskDescriptionColumn())
            .Start(context =>
            {
                // Left hidden, the cursor would stay so if a second Ctrl+C ended the process.
                console.Cursor.Show();
                ProgressTask task = context.AddTask(Markup.Escape(label), maxValue: 1);
                do
                {
                    State now = state;
                    task.Value = now.Fraction;
                    task.Description = Markup.Escape($"{label}: {now.Detail}");
                    context.Refresh();
                }
                while (!finished.Wait(Frame));
            });
    }

    private sealed record State(double Fraction, string Detail);
}
