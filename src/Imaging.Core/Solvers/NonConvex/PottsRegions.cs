namespace Imaging;

/// <summary>The connected regions on which a Potts model's solution is constant, as disjoint sets on the host.</summary>
internal sealed class PottsRegions
{
    /// <summary>For each element, an earlier one of its region, or itself. Once they are fixed, it is the first.</summary>
    private readonly NdArray parents;
    private readonly StrongBox<double> isFixed;

    public PottsRegions(Space space, SolverState state)
    {
        parents = state.Uninitialized("regions", new Space(space.Length).To(ElementType.Float64));
        isFixed = state.Scalar("regions are fixed");
        isFixed.Value = 0;
        Span<double> parent = parents.AsSpan<double>();
        for (int i = 0; i < parent.Length; i++)
            parent[i] = i;
    }

    public bool AreFixed => isFixed.Value != 0;

    public void Join(int a, int b)
    {
        Span<double> parent = parents.AsSpan<double>();
        int first = Root(parent, a), second = Root(parent, b);
        parent[Math.Max(first, second)] = Math.Min(first, second);
    }

    public void Fix()
    {
        Span<double> parent = parents.AsSpan<double>();
        foreach (ref double earlier in parent)
            earlier = parent[(int)earlier];
        isFixed.Value = 1;
    }

    /// <summary>Replaces each element by its region's mean. Summed about a member, it keeps within their bounds.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Flatten(Span<double> v, int parts)
    {
        ReadOnlySpan<double> first = parents.AsSpan<double>();
        using Pooled<(double Sum, int Count)> loan = new(first.Length);
        for (int part = 0; part < parts; part++)
        {
            Span<double> values = v[part..];
            Span<(double Sum, int Count)> totals = loan.Span;
            totals.Clear();
            for (int i = 0; i < first.Length; i++)
            {
                int root = (int)first[i];
                totals[root].Sum += values[i * parts] - values[root * parts];
                totals[root].Count++;
            }

            for (int i = 0; i < first.Length; i++)
            {
                int root = (int)first[i];
                values[i * parts] = values[root * parts] + (root == i ? totals[i].Sum / totals[i].Count : 0);
            }
        }
    }

    private static int Root(Span<double> parent, int element)
    {
        while (parent[element] != element)
            element = (int)(parent[element] = parent[(int)parent[element]]);
        return element;
    }
}
