namespace Imaging.Cli;

internal sealed class DevicesCommand() : Verb(
    "devices", "Lists the devices that --device can name, or tests them.", usage: null, [Check, Only])
{
    private static readonly Flag Check =
        new("--check", "Compares each usable CUDA or OpenCL device with the CPU, in results and time.");

    private static readonly Setting Only = new("--device", "D", "Checks only this one: cuda[:N] or opencl[:N].");

    public override string Example => "--json";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        string? name = arguments.Text(Only);
        if (!arguments.Has(Check))
        {
            if (name is not null)
                throw new ArgumentException("--device picks what --check tests. Add --check, or leave it out.");
            List(reporter);
            return;
        }

        if (name?.ToLowerInvariant() is "cpu" or "auto")
            throw new ArgumentException($"--check compares a device with the CPU, so --device cannot be {name}.");
        string[] names = name is null ? UsableDevices() : [name];
        if (names.Length == 0)
            throw new ArgumentException("There is no usable CUDA or OpenCL device to check. 'imaging devices' says why.");
        foreach (string one in names)
            reporter.Attempt(one, () => Test(one, reporter, interrupt));
    }

    private static string[] UsableDevices() =>
        [.. GpuDevice.List().Where(device => device.Problem is null).Select(device => device.Name)];

    private static void List(Reporter reporter)
    {
        Device cpu = Device.Cpu;
        Show(cpu.Name, $"{Environment.ProcessorCount} threads", cpu.Memory, isGpu: false, hasDouble: true, problem: null);
        foreach (DeviceInfo device in GpuDevice.List())
            Show(device.Name, device.Description, device.Memory, device.IsGpu, device.HasDouble, device.Problem);

        void Show(string name, string description, long memory, bool isGpu, bool hasDouble, string? problem)
        {
            Record record = new()
            {
                ["device"] = name,
                ["description"] = description,
                ["memory"] = memory > 0 ? memory : null,
                ["gpu"] = isGpu,
                ["double"] = hasDouble,
                ["problem"] = problem,
            };
            string size = memory > 0 ? Words.Bytes(memory) : "";
            string line = $"{name,-10}{size,10}  {description}".TrimEnd();
            if (problem is not null)
                line += $" (unusable) {problem}";
            else if (!hasDouble)
                line += " (single precision only)";
            reporter.Answer(record, [line]);
        }
    }

    private static void Test(string name, Reporter reporter, CancellationToken interrupt)
    {
        using GpuDevice device = GpuDevice.Open(name);
        string[] heading =
        [
            $"{device.Name}: {device.Info.Description}",
            Row("check", "type", "difference", "allowed", "device ms", "cpu ms", "result"),
        ];
        int failures = 0;
        foreach (DeviceCheck check in DeviceCheck.Run(device))
        {
            reporter.Answer(RecordOf(device, check), [.. heading, RowOf(check)]);
            heading = [];
            if (!check.Passed)
                failures++;
            interrupt.ThrowIfCancellationRequested();
        }

        if (failures > 0)
            throw new ArithmeticException($"{failures} of its results differ from the CPU's by more than rounding.");
    }

    private static Record RecordOf(GpuDevice device, DeviceCheck check) => new()
    {
        ["device"] = device.Name,
        ["check"] = check.Name,
        ["type"] = TypeOf(check),
        ["difference"] = check.Difference,
        ["allowed"] = check.Allowed,
        ["passed"] = check.Passed,
        ["deviceSeconds"] = check.DeviceTime.TotalSeconds,
        ["cpuSeconds"] = check.CpuTime.TotalSeconds,
    };

    private static string RowOf(DeviceCheck check) => Row(
        check.Name,
        TypeOf(check),
        $"{check.Difference:0.0e-00}",
        $"{check.Allowed:0.0e-00}",
        $"{check.DeviceTime.TotalMilliseconds:0.00}",
        $"{check.CpuTime.TotalMilliseconds:0.00}",
        check.Passed ? "ok" : "FAILED");

    private static string TypeOf(DeviceCheck check) => check.Type.ToString().ToLowerInvariant();

    private static string Row(params string[] cells) =>
        $"  {cells[0],-23}{cells[1],-11}{cells[2],10}{cells[3],9}{cells[4],11}{cells[5],9}  {cells[6]}";
}
