namespace Imaging.Cpu;

/// <summary>Which part of a group kernel a loop runs. These are types so that each loop is compiled for its own.</summary>
internal static class Pass
{
    /// <summary>Both parts at once, where each site is a group by itself.</summary>
    public struct Alone;

    public struct Gathering;

    public struct Applying;
}

/// <summary>Where in its row a loop runs.</summary>
internal static class Where
{
    /// <summary>At an end, where loads and stores need masks.</summary>
    public struct AtEdge;

    /// <summary>
    /// Clear of both ends, on a grid with at most one axis. Knowing the count takes all branches out of the loop.
    /// </summary>
    public struct Inside1;

    public struct Inside2;

    public struct Inside3;
}
