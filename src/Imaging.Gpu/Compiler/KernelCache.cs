using System.Diagnostics;
using System.Reflection;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.IR;
using ILGPU.Runtime;

namespace Imaging.Gpu;

/// <summary>
/// Makes each entry point ready once for a device. ILGPU translates it to PTX or OpenCL C, unless the store has that
/// text, and the driver builds the text. The cache's size is bounded by the kernel types in the program.
/// </summary>
internal sealed class KernelCache
{
    // All devices share one compiler.
    public static readonly Lock Compiler = new();

    private readonly Accelerator accelerator;
    private readonly KernelStore store;
    private readonly Dictionary<(Type, string), (MethodInfo Method, Delegate Launch)> kernels = [];

    public KernelCache(Accelerator accelerator, KernelStore store)
    {
        this.accelerator = accelerator;
        this.store = store;
        CompilerRepairs.KeepLoadsInPlace(accelerator.GetBackend());
    }

    public int Count => kernels.Count;

    public IEnumerable<MethodInfo> Methods => kernels.Values.Select(kernel => kernel.Method);

    /// <summary>The entry points that the store did not have.</summary>
    public int Translations { get; private set; }

    /// <summary>The time spent on translating kernels, or on reading their texts.</summary>
    public TimeSpan TranslationTime { get; private set; }

    /// <summary>The launcher of a public static method, whose parameters follow a stream and a configuration.</summary>
    public TLaunch Get<TLaunch>(Type type, string name)
        where TLaunch : Delegate
    {
        if (!kernels.TryGetValue((type, name), out var kernel))
        {
            MethodInfo method = type.GetMethod(name, BindingFlags.Public | BindingFlags.Static)!;
            kernels[(type, name)] = kernel = (method, Compile<TLaunch>(method));
        }

        return (TLaunch)kernel.Launch;
    }

    /// <summary>The formula that an entry point was made for, which means more to a reader than the loop around it.</summary>
    private static string NameOf(Type entry)
    {
        bool IsFormula(Type argument) => argument.Assembly != entry.Assembly && !argument.IsPrimitive;
        Type kernel = entry.GenericTypeArguments is [Type first, ..] && IsFormula(first) ? first : entry;
        while (kernel.IsGenericType && kernel.Namespace == "Imaging.Kernels")
            kernel = kernel.GenericTypeArguments[0];
        return kernel.Name;
    }

    private TLaunch Compile<TLaunch>(MethodInfo method)
        where TLaunch : Delegate
    {
        lock (Compiler)
        {
            try
            {
                long began = Stopwatch.GetTimestamp();
                CompiledKernel translated = Translate(method);
                TranslationTime += Stopwatch.GetElapsedTime(began);
                return accelerator.LoadKernel(translated).CreateLauncherDelegate<TLaunch>();
            }
            catch (Exception failure) when (failure is InternalCompilerException or AcceleratorException or NotSupportedException)
            {
                // A device that has failed refuses to load kernels too. Then this throws, with the real cause.
                accelerator.DefaultStream.Synchronize();

                // One failure would otherwise spoil every later compilation.
                accelerator.ClearCache(ClearCacheMode.Everything);
                accelerator.Context.ClearCache(ClearCacheMode.Everything);
                string name = NameOf(method.DeclaringType!), cause = failure.GetBaseException().Message;
                throw new GpuException($"The kernel {name} does not compile for {accelerator.Name}: {cause}", failure)
                {
                    IsOfCompilation = true,
                };
            }
        }
    }

    private CompiledKernel Translate(MethodInfo method)
    {
        var entry = EntryPointDescription.FromExplicitlyGroupedKernel(method);
        if (store.Read(method) is { } stored)
            return FromText(entry, stored);

        Translations++;
        CompiledKernel kernel = accelerator.CompileKernel(entry);
        if (((kernel as PTXCompiledKernel)?.PTXAssembly ?? (kernel as CLCompiledKernel)?.Source) is { } text)
            store.Write(method, text);
        return kernel;
    }

    private CompiledKernel FromText(EntryPointDescription entry, string text)
    {
        // A launcher needs to know only of dynamic shared memory, which no kernel of ours has.
        var shared = new SharedMemorySpecification(0, hasDynamicMemory: false);
        Context context = accelerator.Context;
        if (accelerator.GetBackend() is not CLBackend backend)
            return IlgpuInternals.NewPtxKernel(context, new EntryPoint(entry, shared, KernelSpecialization.Empty), null, text);

        var separate = new SeparateViewEntryPoint(
            entry, shared, KernelSpecialization.Empty, context.GetIRContext().TypeContext, numImplementationFieldsPerView: 2);
        return new CLCompiledKernel(context, separate, null, text, backend.CLStdVersion);
    }
}
