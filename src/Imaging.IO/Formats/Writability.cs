namespace Imaging.IO;

/// <summary>Finds out before the work whether the file system will take a file.</summary>
internal static class Writability
{
    /// <summary>The checks that leave the disk alone.</summary>
    public static void RequirePlace(string path)
    {
        if (Directory.Exists(path))
            throw new ArgumentException("it is a folder. Name a file inside it.");
        if (Path.GetDirectoryName(Path.GetFullPath(path)) is { } folder && !Directory.Exists(folder))
            throw new ArgumentException($"the folder {folder} does not exist. Create it first.");
    }

    public static void Require(string path)
    {
        RequirePlace(path);
        string target = Followed(path), folder = Path.GetDirectoryName(target)!;
        if (!Directory.Exists(folder))
            throw new ArgumentException($"it is a link to {target}, whose folder does not exist.");
        RequireReplaceable(target);
        try
        {
            PendingFile.Rehearse(target);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new ArgumentException($"no file can be made in {folder}.", failure);
        }
    }

    private static string Followed(string path)
    {
        try
        {
            return PendingFile.Resolve(path);
        }
        catch (IOException failure)
        {
            throw new ArgumentException("it is a link that cannot be followed to its end.", failure);
        }
    }

    private static void RequireReplaceable(string target)
    {
        try
        {
            if (File.GetAttributes(target).HasFlag(FileAttributes.ReadOnly))
                throw new ArgumentException("it is read-only.");
            File.OpenHandle(target, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite | FileShare.Delete).Dispose();
        }
        catch (PathTooLongException failure)
        {
            throw new ArgumentException("its name is too long for the file system.", failure);
        }
        catch (UnauthorizedAccessException failure)
        {
            throw new ArgumentException("permission to write it is denied.", failure);
        }
        catch (IOException)
        {
            // It does not exist yet, or a viewer has locked it for now.
        }
    }
}
