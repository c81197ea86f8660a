using System.Text;

namespace Imaging.Cli;

/// <summary>Drops what cannot be written, so that a terminal which has closed does not end a job or its last save.</summary>
internal sealed class BestEffortWriter(TextWriter inner) : TextWriter
{
    public override Encoding Encoding => inner.Encoding;

    /// <summary>Whether a write failed because its terminal or file is gone.</summary>
    public static bool IsLostOutput(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or System.ComponentModel.Win32Exception;

    public override void Write(char value) => Write(value.ToString());

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            inner.Write(value);
        }
        catch (Exception failure) when (IsLostOutput(failure))
        {
            // There is nowhere left to report it.
        }
    }
}
