namespace Imaging.Gpu;

/// <summary>The arrays of a pass that a sweep may read or write.</summary>
internal enum SweptArray
{
    Source,
    Target,
    Scratch,
}

/// <summary>Where a sweep finds its strands, or leaves them.</summary>
internal readonly record struct SweepEnd(SweptArray Array, Route Route)
{
    public SweepEnd InRealNumbers => new(Array, new(2 * Route.Outer, 2 * Route.Part, 2 * Route.Element));
}

/// <summary>What one sweep does.</summary>
/// <param name="Radices">The stages of a strand's DFT; none if the sweep needs no buffer.</param>
/// <param name="Source">What it reads.</param>
/// <param name="Target">What it writes.</param>
/// <param name="Write">Writes its steps.</param>
internal sealed record SweepPlan(int[] Radices, SweepEnd Source, SweepEnd Target, Action<SweepWriter> Write)
{
    /// <summary>The strands of a line.</summary>
    public int Parts { get; init; } = 1;

    /// <summary>How many neighbouring threads should take neighbouring strands, so that they touch neighbouring memory.</summary>
    public int Abreast { get; init; } = 1;

    public double Scale { get; init; } = 1;

    public Route Filter { get; init; }
}
