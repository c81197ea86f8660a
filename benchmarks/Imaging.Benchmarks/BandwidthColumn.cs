using System.Diagnostics;
using System.Reflection;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace Imaging.Benchmarks;

/// <summary>The least memory traffic of a benchmark: the bytes that it must read or write once.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class TrafficAttribute(long bytes) : Attribute
{
    public long Bytes => bytes;
}

/// <summary>Shows a benchmark's traffic per second as a share of what .NET's own copy moves on all cores.</summary>
internal sealed class BandwidthColumn : IColumn
{
    private static readonly Lazy<double> BytesPerSecond = new(MeasureCopy);

    public string Id => nameof(BandwidthColumn);

    public string ColumnName => "Bandwidth";

    public string Legend =>
        FormattableString.Invariant($"Share of the {BytesPerSecond.Value / 1e9:F1} GB/s that a large copy reads and writes");

    public bool AlwaysShow => false;

    public ColumnCategory Category => ColumnCategory.Custom;

    public int PriorityInCategory => 0;

    public bool IsNumeric => true;

    public UnitType UnitType => UnitType.Dimensionless;

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase) =>
        benchmarkCase.Descriptor.WorkloadMethod.GetCustomAttribute<TrafficAttribute>() is { } traffic
        && summary[benchmarkCase]?.ResultStatistics is { } nanoseconds
            ? FormattableString.Invariant($"{traffic.Bytes / (nanoseconds.Mean * 1e-9) / BytesPerSecond.Value:P0}")
            : "";

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) => GetValue(summary, benchmarkCase);

    public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

    public bool IsAvailable(Summary summary) => true;

    private static double MeasureCopy()
    {
        const int Part = 64 << 20;
        int parts = 4 * Environment.ProcessorCount;
        var space = new Space(parts, Part / sizeof(float));
        using NdArray from = NdArray.Full(space, 1), to = NdArray.Full(space, 0);
        return 2.0 * space.Bytes / Enumerable.Range(0, 8).Min(_ =>
        {
            long began = Stopwatch.GetTimestamp();
            Parallel.For(0, parts, part =>
                from.AsSpan<byte>((long)part * Part, Part).CopyTo(to.AsSpan<byte>((long)part * Part, Part)));
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        });
    }
}
