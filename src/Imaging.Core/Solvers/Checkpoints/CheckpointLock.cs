namespace Imaging;

/// <summary>
/// Keeps two runs off one checkpoint. The system releases the lock of a process that is killed, and the next run removes its
/// file. Taking it also shows, before any work, that the folder can be written.
/// </summary>
internal static class CheckpointLock
{
    public static FileStream OnFile(Checkpoint checkpoint)
    {
        string? folder = Path.GetDirectoryName(Path.GetFullPath(checkpoint.Path));
        if (!Directory.Exists(folder) || Directory.Exists(checkpoint.Path))
            throw new ArgumentException($"The checkpoint {checkpoint.Path} must be a file in a folder that exists.");
        FileStream held = Take(checkpoint, checkpoint.Path + ".lock");

        // A run that was killed while it saved has left this behind.
        string partial = CheckpointFile.PartialOf(checkpoint.Path);
        if (File.Exists(partial))
            File.Delete(partial);
        return held;
    }

    /// <summary>Makes the folder if it is not there.</summary>
    public static FileStream OnFolder(Checkpoint checkpoint)
    {
        try
        {
            Directory.CreateDirectory(checkpoint.Path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(checkpoint, failure);
        }

        return Take(checkpoint, Path.Join(checkpoint.Path, "lock"));
    }

    private static FileStream Take(Checkpoint checkpoint, string path)
    {
        try
        {
            return new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
        }
        catch (IOException failure) when (IsHeld(failure))
        {
            throw new ArgumentException(
                $"The checkpoint {checkpoint.Path} is in use by another run. Wait for that to end, or name another.", failure);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(checkpoint, failure);
        }
    }

    /// <summary>Whether the code is Windows' sharing violation, or EWOULDBLOCK of Linux or of macOS.</summary>
    private static bool IsHeld(IOException failure)
    {
        if (OperatingSystem.IsWindows())
            return (failure.HResult & 0xFFFF) == 32;
        return failure.HResult == (OperatingSystem.IsLinux() ? 11 : 35);
    }

    private static ArgumentException Unwritable(Checkpoint checkpoint, Exception cause) =>
        new($"The checkpoint {checkpoint.Path} cannot be written. {cause.Message}", cause);
}
