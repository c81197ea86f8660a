namespace Imaging.IO;

/// <summary>
/// A file that is written under a hidden name beside its target, and takes the target's name only when whole. It is locked
/// for as long as it has the hidden name, which tells <see cref="PartialFiles"/> that its writer is alive.
/// </summary>
internal sealed class PendingFile : IDisposable
{
    private const int Attempts = 4;

    private readonly string target;

    /// <summary>Starts the file, and removes those that killed writers of the same target left.</summary>
    public PendingFile(string path)
    {
        target = Resolve(path);
        Stream = Create(target);
        PartialFiles.RemoveAbandoned(target, own: Stream.Name);
    }

    public FileStream Stream { get; }

    public static void WriteText(string path, string text)
    {
        using var file = new PendingFile(path);
        file.Stream.Write(System.Text.Encoding.UTF8.GetBytes(text));
        file.Commit();
    }

    /// <summary>The file that writing to a path replaces, which for a link is the one that it leads to.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    /// <summary>Makes a hidden file beside a target and removes it again, to see that it can be done.</summary>
    public static void Rehearse(string target) => Discard(Create(target));

    public void Commit()
    {
        // Without this, a crash soon after the rename could leave the target's name on bytes that never reached the disk.
        Stream.Flush(flushToDisk: true);
        if (!OperatingSystem.IsWindows() && File.Exists(target))
            File.SetUnixFileMode(Stream.Name, File.GetUnixFileMode(target));
        File.Move(Stream.Name, target, overwrite: true);
        Stream.Dispose();
    }

    public void Dispose() => Discard(Stream);

    /// <summary>Creating and locking are two steps, between which another run may take the file for litter.</summary>
    private static FileStream Create(string target)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                string name = PartialFiles.NewName(target);
                var stream = new FileStream(name, FileMode.CreateNew, FileAccess.ReadWrite, PartialFiles.Exclusive, 1 << 16);
                if (File.Exists(name) || attempt == Attempts)
                    return stream;
                stream.Dispose();
            }
            catch (IOException) when (attempt < Attempts)
            {
                // A lasting fault is thrown by the last attempt.
            }
        }
    }

    private static void Discard(FileStream stream)
    {
        try
        {
            stream.Dispose();
        }
        catch (IOException)
        {
            // The buffer did not fit on a full disk. The write has reported that, and the file is being thrown away.
        }

        File.Delete(stream.Name);
    }
}
