using System.IO.Hashing;
using System.Reflection;
using System.Text;

namespace Imaging.Gpu;

/// <summary>
/// Keeps the translated text of kernels on disk, a file for each. A file's first line is a hash of its key and its text, so a
/// damaged one is passed over. Whatever goes wrong here only costs the time to translate again.
/// </summary>
/// <param name="folder">Where the files are; null to keep none.</param>
/// <param name="target">
/// All that the text depends on besides the assemblies: the device, its instruction set and its driver.
/// </param>
internal sealed class KernelStore(string? folder, string target)
{
    private const string Extension = ".kernel";

    /// <summary>
    /// Each new version or driver leaves files that nothing reads. Those still in use are translated again after this.
    /// </summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(30);

    /// <summary>The assemblies whose code any kernel may hold.</summary>
    private static readonly Assembly[] Common =
    [
        typeof(KernelStore).Assembly, typeof(NdArray).Assembly, typeof(ILGPU.Context).Assembly,
        typeof(ILGPU.Algorithms.XMath).Assembly, typeof(object).Assembly,
    ];

    private bool pruned;

    /// <summary>The folder that IMAGING_KERNEL_CACHE names, or else one in the user's cache; null if it is "off".</summary>
    public static string? UsualFolder => Environment.GetEnvironmentVariable("IMAGING_KERNEL_CACHE") switch
    {
        "off" => null,
        { Length: > 0 } given => given,
        _ => UserCache is { Length: > 0 } cache ? Path.Join(cache, "imaging", "kernels") : null,
    };

    private static string? UserCache
    {
        get
        {
            if (OperatingSystem.IsWindows())
                return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
            if (Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } named)
                return named;
            string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
            return home.Length > 0 ? Path.Join(home, ".cache") : null;
        }
    }

    /// <summary>
    /// What tells one translation of an entry point from all others; null if it holds a user's kernel. That may call into any
    /// assembly and read any static field, so no key could say when its text is out of date.
    /// </summary>
    public string? KeyOf(MethodInfo entry)
    {
        Assembly[] assemblies = [.. Common.Union(AssembliesOf(entry.DeclaringType!))];
        if (assemblies.Except(Common).Any(assembly => assembly.GetName().Name != "Imaging.Regression"))
            return null;

        // A module's version id is a hash of its contents.
        string versions = string.Join(' ', assemblies.Select(assembly => assembly.ManifestModule.ModuleVersionId));
        return $"{target}\n{versions}\n{entry.DeclaringType}.{entry.Name}";
    }

    /// <summary>The entry point's text, if a sound copy is there.</summary>
    public string? Read(MethodInfo entry)
    {
        if (folder is null || KeyOf(entry) is not { } key || !File.Exists(PathOf(key)))
            return null;
        try
        {
            string[] parts = File.ReadAllText(PathOf(key)).Split('\n', 2);
            return parts is [string seal, string text] && seal == Hash(key + text) ? text : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>
    /// Saves the text under another name and then renames it, so that other processes see all of it or nothing.
    /// </summary>
    public void Write(MethodInfo entry, string text)
    {
        if (folder is null || KeyOf(entry) is not { } key)
            return;
        try
        {
            Directory.CreateDirectory(folder);
            string draft = Path.Join(folder, $"draft-{Guid.NewGuid():N}{Extension}");
            try
            {
                File.WriteAllText(draft, $"{Hash(key + text)}\n{text}");
                File.Move(draft, PathOf(key), overwrite: true);
            }
            finally
            {
                File.Delete(draft);
            }

            PruneOnce(folder);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The next run translates the kernel again.
        }
    }

    private static IEnumerable<Assembly> AssembliesOf(Type type) =>
        type.GenericTypeArguments.SelectMany(AssembliesOf).Prepend(type.Assembly);

    private static string Hash(string text) => Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(text)));

    private string PathOf(string key) => Path.Join(folder, Hash(key) + Extension);

    private void PruneOnce(string within)
    {
        if (pruned)
            return;
        pruned = true;
        foreach (FileInfo file in new DirectoryInfo(within).EnumerateFiles("*" + Extension))
        {
            if (DateTime.UtcNow - file.LastWriteTimeUtc > Lifetime)
                file.Delete();
        }
    }
}
