using System.Runtime.InteropServices;
using System.Runtime.Loader;
using Microsoft.ML.OnnxRuntime;

namespace Imaging;

/// <summary>Finds the native ONNX Runtime, which is too large to ship.</summary>
internal static class OnnxRuntimeLoader
{
    private const string Variable = "IMAGING_ONNXRUNTIME";

    static OnnxRuntimeLoader()
    {
        // The runtime reads this from the C environment, which .NET's own copy does not reach.
        if (!OperatingSystem.IsWindows())
            _ = SetVariable("ORT_DISABLE_TELEMETRY\0"u8.ToArray(), "1\0"u8.ToArray(), overwrite: 0);
        AssemblyLoadContext.Default.ResolvingUnmanagedDll += (_, name) =>
            name.Contains("onnxruntime", StringComparison.Ordinal)
                && Environment.GetEnvironmentVariable(Variable) is { } path
                && NativeLibrary.TryLoad(path, out nint library)
                ? library
                : 0;
    }

    /// <param name="path">The model's file.</param>
    /// <param name="threads">The most threads that compute; null leaves that to the runtime, which takes every core.</param>
    public static InferenceSession Open(string path, int? threads)
    {
        if (threads < 1)
            throw new ArgumentException($"The number of threads must be at least 1, not {threads}.");
        if (!File.Exists(path))
            throw new FileNotFoundException($"{path}: there is no such model.", path);
        try
        {
            OrtEnv.Instance().DisableTelemetryEvents();
            using var options = new SessionOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };

            // Nodes run one after another, so these are its only threads. It counts the caller's among them.
            if (threads is { } most)
                options.IntraOpNumThreads = Math.Min(most, Environment.ProcessorCount);
            return new InferenceSession(path, options);
        }
        catch (OnnxRuntimeException failure)
        {
            throw new InvalidDataException(
                $"{path}: ONNX Runtime cannot load it. {failure.Message.ReplaceLineEndings(" ")}", failure);
        }
        catch (Exception failure) when (failure is TypeInitializationException or DllNotFoundException)
        {
            throw new NotSupportedException(
                $"{path} needs ONNX Runtime, which was not found. In a program, add the package Microsoft.ML.OnnxRuntime. "
                + $"For the tool, unzip that package (version 1.32 or later) and set {Variable} to its library for your system, "
                + "such as libonnxruntime.so.",
                failure);
        }
    }

    [DllImport("libc", EntryPoint = "setenv")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.SafeDirectories)]
    private static extern int SetVariable(byte[] name, byte[] value, int overwrite);
}
