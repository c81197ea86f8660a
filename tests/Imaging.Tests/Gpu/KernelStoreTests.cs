using System.Reflection;
using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging.Tests.Gpu;

public sealed class KernelStoreTests : IDisposable
{
    private static readonly MethodInfo Single = typeof(GroupReduction<SingleLane>).GetMethod(nameof(GroupReduction<>.Finish))!;
    private static readonly MethodInfo Wide = typeof(GroupReduction<DoubleLane>).GetMethod(nameof(GroupReduction<>.Finish))!;

    private readonly string folder = Directory.CreateTempSubdirectory("imaging-kernels").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void ASecondDeviceTranslatesNothing()
    {
        int kernels = TranslationsOfAJob(folder);

        Assert.Equal(kernels, Directory.GetFiles(folder).Length);
        Assert.NotEqual(0, kernels);
        Assert.Equal(0, TranslationsOfAJob(folder));
    }

    [Fact]
    public void DamagedFilesAreTranslatedAgainAndReplaced()
    {
        int kernels = TranslationsOfAJob(folder);
        string[] files = Directory.GetFiles(folder);
        string first = File.ReadAllText(files[0]);
        File.WriteAllText(files[0], first[..(first.Length / 2)]);
        File.WriteAllText(files[1], first);
        File.WriteAllBytes(files[2], [0xFF, 0xFE, 0, 0xC3]);

        Assert.Equal(3, TranslationsOfAJob(folder));
        Assert.Equal(0, TranslationsOfAJob(folder));
        Assert.Equal(kernels, Directory.GetFiles(folder).Length);
    }

    /// <summary>Not even the superuser can make a folder inside a file.</summary>
    [Fact]
    public void AFolderThatCannotBeWrittenOnlyCostsTime()
    {
        string file = Path.Join(folder, "file");
        File.WriteAllText(file, "kept");

        Assert.NotEqual(0, TranslationsOfAJob(Path.Join(file, "kernels")));
        Assert.Equal("kept", File.ReadAllText(file));
    }

    [Fact]
    public void AFileThatCannotBeReplacedLeavesNoDraft()
    {
        var store = new KernelStore(folder, "card");
        store.Write(Single, "text");
        string file = Assert.Single(Directory.GetFiles(folder));
        File.Delete(file);
        Directory.CreateDirectory(file);

        store.Write(Single, "text");

        Assert.Null(store.Read(Single));
        Assert.Empty(Directory.GetFiles(folder));
    }

    [Fact]
    public void TheKeyCoversTheKernelTheTargetAndTheAssemblies()
    {
        var store = new KernelStore(folder, "card, driver 1");
        store.Write(Single, "text");

        Assert.Equal("text", store.Read(Single));
        Assert.Null(store.Read(Wide));
        Assert.Null(new KernelStore(folder, "card, driver 2").Read(Single));
        Assert.All(
            new[] { typeof(NdArray), typeof(GpuDevice), typeof(ILGPU.Context), typeof(object) },
            type => Assert.Contains($"{type.Module.ModuleVersionId}", store.KeyOf(Single), StringComparison.Ordinal));
    }

    [Fact]
    public void AUsersKernelIsNeverStored()
    {
        Type entries = typeof(EntryPoints<Ungrouped<Pointwise<CompilerFaultTests.Floor>>, SingleLane, float>);

        new KernelStore(folder, "card").Write(entries.GetMethod(nameof(EntryPoints<,,>.Map))!, "text");

        Assert.Empty(Directory.GetFiles(folder));
    }

    [Fact]
    public void AReaderSeesAWholeTextWhileOthersWrite()
    {
        string[] texts = [new('a', 200_000), new('b', 300_000)];
        new KernelStore(folder, "card").Write(Single, texts[0]);

        Parallel.For(0, 40, turn =>
        {
            var store = new KernelStore(folder, "card");
            store.Write(Single, texts[turn % 2]);
            Assert.Contains(store.Read(Single), texts);
        });

        Assert.Single(Directory.GetFiles(folder));
    }

    [Fact]
    public void OnlyOldKernelsAreRemoved()
    {
        string old = Path.Join(folder, "old.kernel");
        string recent = Path.Join(folder, "recent.kernel");
        string other = Path.Join(folder, "notes.txt");
        foreach ((string file, int days) in new[] { (old, 31), (recent, 29), (other, 31) })
        {
            File.WriteAllText(file, "");
            File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddDays(-days));
        }

        new KernelStore(folder, "card").Write(Single, "text");

        Assert.Equal([false, true, true], new[] { old, recent, other }.Select(File.Exists));
    }

    /// <summary>Runs kernels with and without shared memory on a new device, and checks their result.</summary>
    private static int TranslationsOfAJob(string kernelFolder)
    {
        TestDevices.SkipOnEmulator();
        using var gpu = new GpuDevice(TestDevices.GpuAdapter with { KernelFolder = kernelFolder });

        Assert.Equal(3000, NdArray.Full(new Space(1000).To(gpu), 3).Sum());
        return gpu.Translations;
    }
}
