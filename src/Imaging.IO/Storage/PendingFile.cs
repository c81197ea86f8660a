namespace Imaging.IO;

/// <summary>A file that is written under a hidden name beside its target, and takes the target's name only when whole.</summary>
internal sealed class PendingFile : IDisposable
{
    private readonly string target, temporary;

    public PendingFile(string path)
    {
        var file = new FileInfo(path);
        target = file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
        temporary = Path.Join(Path.GetDirectoryName(target), $".imaging-{Path.GetRandomFileName()}.partial");
        Stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read, bufferSize: 1 << 16);
    }

    public FileStream Stream { get; }

    public static void WriteText(string path, string text)
    {
        using var file = new PendingFile(path);
        file.Stream.Write(System.Text.Encoding.UTF8.GetBytes(text));
        file.Commit();
    }

    public void Commit()
    {
        // Without this, a crash soon after the rename could leave the target's name on bytes that never reached the disk.
        Stream.Flush(flushToDisk: true);
        Stream.Dispose();
        if (!OperatingSystem.IsWindows() && File.Exists(target))
            File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
        File.Move(temporary, target, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            Stream.Dispose();
        }
        catch (IOException)
        {
            // The buffer did not fit on a full disk. The write has reported that, and the file is being thrown away.
        }

        File.Delete(temporary);
    }
}
