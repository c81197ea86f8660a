using System.Diagnostics;
using System.Reflection;
using System.Text.RegularExpressions;
using Imaging.Gpu;

namespace Imaging.Tests.Gpu;

/// <summary>
/// A collection that cannot run in parallel runs after all the others, so this sees every kernel that they used.
/// </summary>
[CollectionDefinition(nameof(PtxTests), DisableParallelization = true)]
[Collection(nameof(PtxTests))]
public sealed partial class PtxTests
{
    private const int MostInstantiations = 600;

    private static readonly string[] Architectures = ["sm_75", "sm_86", "sm_120"];

    [Fact]
    public void EveryKernelAssemblesForCudaWithoutSpills()
    {
        string? ptxas = Environment.GetEnvironmentVariable("IMAGING_TEST_PTXAS");
        Assert.SkipWhen(ptxas is null, "IMAGING_TEST_PTXAS does not name NVIDIA's assembler.");
        MethodInfo[] kernels = [.. TestDevices.AllGpus.SelectMany(device => device.Compiled).Distinct()];
        Assert.InRange(kernels.Length, 1, MostInstantiations);

        int[] registers = [.. kernels.AsParallel().SelectMany(kernel =>
        {
            string ptx = KernelSource.Ptx(kernel, 7, 5);
            return Architectures.Select(architecture => Assemble(ptxas, kernel, Retargeted(ptx, architecture), architecture));
        })];

        TestContext.Current.SendDiagnosticMessage(
            $"{kernels.Length} kernel instantiations assembled for sm_75, sm_86 and sm_120, "
            + $"with no spills and at most {registers.Max()} registers.");
    }

    /// <summary>A multiprocessor has 65536 registers, and its shared memory holds four groups of 256 threads.</summary>
    [Fact]
    public void TheSweepKernelLeavesRegistersForFourGroups()
    {
        string? ptxas = Environment.GetEnvironmentVariable("IMAGING_TEST_PTXAS");
        Assert.SkipWhen(ptxas is null, "IMAGING_TEST_PTXAS does not name NVIDIA's assembler.");
        MethodInfo kernel = typeof(SweepKernel<SingleLane, float>).GetMethod(nameof(SweepKernel<,>.Run))!;

        Assert.InRange(Assemble(ptxas, kernel, KernelSource.Ptx(kernel, 9, 0), "sm_90"), 1, 65536 / (4 * 256));
    }

    /// <summary>
    /// Translating takes longer than assembling, and the test above relies on this to translate each kernel once.
    /// </summary>
    [Fact]
    public void OnlyOneLineOfAKernelDependsOnTheArchitecture()
    {
        MethodInfo kernel = typeof(LineKernel<SingleLane, float>).GetMethod(nameof(LineKernel<,>.InSharedMemory))!;
        string Unnumbered(string ptx) => Regex.Replace(ptx, @"_\d{4,}", "");

        Assert.Equal(
            Unnumbered(KernelSource.Ptx(kernel, 12, 0)), Unnumbered(Retargeted(KernelSource.Ptx(kernel, 7, 5), "sm_120")));
    }

    /// <summary>ILGPU names sm_80 as the target for every later architecture.</summary>
    private static string Retargeted(string ptx, string architecture) =>
        architecture == "sm_75" ? ptx : ptx.Replace(".target sm_75", ".target sm_80", StringComparison.Ordinal);

    private static int Assemble(string ptxas, MethodInfo kernel, string ptx, string architecture)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("imaging-ptx");
        try
        {
            File.WriteAllText(Path.Combine(folder.FullName, "kernel.ptx"), ptx);
            using Process run = Process.Start(new ProcessStartInfo(ptxas, ["-v", $"-arch={architecture}", "kernel.ptx"])
            {
                WorkingDirectory = folder.FullName,
                RedirectStandardError = true,
            })!;
            string log = run.StandardError.ReadToEnd();
            run.WaitForExit();

            Assert.True(
                run.ExitCode == 0 && Spills().Matches(log) is { Count: > 0 } spills
                    && spills.All(spill => spill.Groups[1].Value == "0"),
                $"{kernel.DeclaringType}.{kernel.Name}: {log}");
            return int.Parse(Registers().Match(log).Groups[1].Value, null);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [GeneratedRegex(@"(\d+) bytes spill")]
    private static partial Regex Spills();

    [GeneratedRegex(@"Used (\d+) registers")]
    private static partial Regex Registers();
}
