using System.Globalization;
using System.Runtime.InteropServices;

namespace Imaging;

/// <summary>
/// The ranks that mpiexec or Slurm started, for <see cref="TileOptions.Ranks"/>. It binds whichever of MPICH and Open
/// MPI launched the process, or the library that IMAGING_MPI_LIBRARY names. A process can join once, and must make all
/// its calls from one thread.
/// </summary>
public sealed unsafe class MpiRanks : IRanks, IDisposable
{
    // MPICH's handles are 32-bit constants, and Open MPI's are addresses. Either fits the register of an argument.
    private const int MpichWorld = 0x44000000, Funneled = 1;

    private static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib", "msmpi.dll"];

    private readonly nint library, world;
    private bool left;

    private MpiRanks(nint library)
    {
        this.library = library;
        world = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint address) ? address : MpichWorld;
        int provided, rank, count;
        Check(((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(null, null, Funneled, &provided));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(world, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(world, &count));
        Rank = rank;
        Count = count;
    }

    /// <inheritdoc/>
    public int Rank { get; }

    /// <inheritdoc/>
    public int Count { get; }

    /// <summary>This process's number among those on its machine, by which it can pick a GPU.</summary>
    public int LocalRank { get; } = Number("OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "SLURM_LOCALID") ?? 0;

    /// <summary>How many share this machine, if the launcher says so; else 1.</summary>
    public int LocalCount { get; } = Number("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_NTASKS_PER_NODE") ?? 1;

    /// <summary>Its share of the machine's cores; or all that it has, if the launcher has bound it to some.</summary>
    public int CoresEach => Environment.ProcessorCount < MachineCores()
        ? Environment.ProcessorCount
        : Math.Max(1, Environment.ProcessorCount / LocalCount);

    /// <summary>Joins the other ranks. Without a launcher there is one.</summary>
    public static MpiRanks Join()
    {
        // UCX, which MPI may load, rewrites mmap and its kin while .NET's threads may be running them, and so can crash them.
        // That serves only the transfer of large buffers. .NET's own copy of the environment would not reach it.
        if (OperatingSystem.IsLinux())
            _ = SetVariable([.. "UCX_MEM_EVENTS\0"u8], [.. "no\0"u8], overwrite: 0);

        string[] names = Environment.GetEnvironmentVariable("IMAGING_MPI_LIBRARY") is { } path ? [path]
            : Number("OMPI_COMM_WORLD_SIZE") is not null ? OpenMpi
            : Number("PMI_SIZE") is not null ? Mpich
            : [.. OpenMpi, .. Mpich];
        nint library = names.Select(name => NativeLibrary.TryLoad(name, out nint handle) ? handle : 0)
            .FirstOrDefault(handle => handle != 0);
        if (library == 0)
        {
            throw new NotSupportedException(
                $"MPI was not found (as {string.Join(" or ", names)}). "
                + "Install MPICH or Open MPI, such as Debian's mpich or openmpi-bin, "
                + "or set IMAGING_MPI_LIBRARY to the library of the one that launches it.");
        }

        // Under the other kind's launcher, each process would take itself for the only one, and do all the work.
        var ranks = new MpiRanks(library);
        return Number("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS") is { } launched && launched != ranks.Count
            ? throw new NotSupportedException(
                $"{launched} ranks were launched, but MPI sees {ranks.Count}. "
                + "Set IMAGING_MPI_LIBRARY to the launcher's own library.")
            : ranks;
    }

    /// <summary>Returns once every rank has called it. It sleeps meanwhile, so that the others have the cores.</summary>
    public void Barrier()
    {
        (long request, int done) = (0, 0);
        long* status = stackalloc long[8];
        Check(((delegate* unmanaged<nint, long*, int>)Export("MPI_Ibarrier"))(world, &request));
        var test = (delegate* unmanaged<long*, int*, long*, int>)Export("MPI_Test");
        while (done == 0)
        {
            Check(test(&request, &done, status));
            Thread.Sleep(done == 0 ? 2 : 0);
        }
    }

    /// <summary>Ends every rank with an exit code. Call it when this one fails, or the others would wait for ever.</summary>
    public void Abort(int exitCode) => Check(((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, exitCode));

    /// <summary>Leaves, once all have come this far.</summary>
    public void Dispose()
    {
        if (left)
            return;
        left = true;
        Barrier();
        Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());
    }

    private static int MachineCores() => File.Exists("/proc/cpuinfo")
        ? File.ReadLines("/proc/cpuinfo").Count(line => line.StartsWith("processor", StringComparison.Ordinal))
        : 0;

    private static int? Number(params string[] variables)
    {
        foreach (string name in variables)
        {
            if (int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int value))
                return value;
        }
        return null;
    }

    private static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"MPI failed with the code {code}.");
    }

    [DllImport("libc", EntryPoint = "setenv")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int SetVariable(byte[] name, byte[] value, int overwrite);

    private nint Export(string name) => NativeLibrary.GetExport(library, name);
}
