using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Win32.SafeHandles;

namespace Imaging.IO;

/// <summary>Names the hidden files of <see cref="PendingFile"/>, and removes those whose writers were killed.</summary>
internal static partial class PartialFiles
{
    private const string Prefix = ".imaging-", Suffix = ".partial";

    // A folder with more entries is listed once by each process, or a batch of n outputs would read n² names.
    private const int Crowded = 1000;

    // Release 1.0.0 unlocks its file just before it renames it, so the lock alone does not show that a writer is dead.
    private static readonly TimeSpan OldNameAge = TimeSpan.FromDays(1);

    private static readonly ConcurrentDictionary<string, List<string>> CrowdedFolders = [];

    /// <summary>On Unix this takes an exclusive flock. On Windows it keeps others out, but allows a rename.</summary>
    public static FileShare Exclusive => OperatingSystem.IsWindows() ? FileShare.Delete : FileShare.None;

    /// <summary>It holds a hash of the target's name, which may itself be as long as a name can be.</summary>
    public static string NewName(string target) =>
        Path.Join(Path.GetDirectoryName(target), $"{Prefix}{TagOf(target)}-{Path.GetRandomFileName()}{Suffix}");

    /// <summary>Does what it safely can, and never fails.</summary>
    /// <param name="target">The file that is being written.</param>
    /// <param name="own">The caller's hidden file for it, which is locked if the file system has locks.</param>
    public static void RemoveAbandoned(string target, string own)
    {
        try
        {
            List<string> hidden = HiddenIn(Path.GetDirectoryName(target)!);
            string[] suspects = [.. hidden.Where(path => path != own && IsSuspect(path, target))];
            if (suspects.Length == 0 || !IsLocked(own))
                return;
            foreach (string path in suspects)
                RemoveIfUnlocked(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A folder may allow writing but not listing.
        }
    }

    private static string TagOf(string target) =>
        $"{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(Path.GetFileName(target))):x16}";

    private static List<string> HiddenIn(string folder)
    {
        if (CrowdedFolders.TryGetValue(folder, out List<string>? known))
            return known;
        List<string> hidden = [];
        int entries = 0;
        foreach (string path in Directory.EnumerateFiles(folder))
        {
            entries++;
            if (path.EndsWith(Suffix, StringComparison.Ordinal))
                hidden.Add(path);
        }

        if (entries > Crowded)
            CrowdedFolders[folder] = hidden;
        return hidden;
    }

    /// <summary>
    /// Other targets' files are left alone, because some clusters' locks are seen only on the machine that holds them. The
    /// names of release 1.0.0 tell no target, so they count only on a local disk.
    /// </summary>
    private static bool IsSuspect(string path, string target)
    {
        var file = new FileInfo(path);
        Match name = HiddenName().Match(file.Name);
        if (!name.Success || file.LinkTarget is not null)
            return false;
        if (name.Groups["tag"].Success)
            return name.Groups["tag"].Value == TagOf(target);
        bool isLocal = new DriveInfo(file.DirectoryName!) is { DriveType: DriveType.Fixed or DriveType.Ram };
        return isLocal && DateTime.UtcNow - file.LastWriteTimeUtc > OldNameAge;
    }

    private static bool IsLocked(string path)
    {
        try
        {
            Lock(path).Dispose();
            return false;
        }
        catch (IOException)
        {
            return true;
        }
    }

    private static void RemoveIfUnlocked(string path)
    {
        try
        {
            using IDisposable held = Lock(path);
            File.Delete(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Its writer is alive, or it is another user's, or it is gone already.
        }
    }

    private static SafeFileHandle Lock(string path) =>
        File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, Exclusive);

    [GeneratedRegex(@"^\.imaging-((?<tag>[0-9a-f]{16})-)?[a-z0-5]{8}\.[a-z0-5]{3}\.partial\z")]
    private static partial Regex HiddenName();
}
