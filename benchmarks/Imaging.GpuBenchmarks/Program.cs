using Imaging.GpuBenchmarks;

// Imaging's side of benchmarks/gpu/run.py.
try
{
    switch (args)
    {
        case ["time", string device]:
            Server.Run(device);
            return 0;
        case ["weights", string folder]:
            NetworkFiles.Write(folder);
            return 0;
        case ["input", string command, string file, .. string[] shape]:
            CommandInputs.Write(command, [.. shape.Select(long.Parse)], file);
            return 0;
        default:
            Console.Error.WriteLine("Use: time DEVICE | weights FOLDER | input COMMAND FILE LENGTH...");
            return 2;
    }
}
catch (Exception failure)
{
    // The table shows the last line. Leaving by an exception would end with a stack trace, and write a core file.
    Console.Error.WriteLine($"{failure.StackTrace}\n{failure.GetType().Name}: {failure.Message.ReplaceLineEndings(" ")}");
    return 1;
}
