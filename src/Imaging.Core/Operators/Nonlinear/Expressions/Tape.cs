namespace Imaging;

/// <summary>
/// An expression as a list of links. A derivative takes one pass for the values that it reads, and one more forwards or
/// backwards, so its cost grows only as the number of links does.
/// </summary>
internal sealed class Tape
{
    private readonly Operator whole;
    private readonly Link[] links;

    // For each slot: its space, the last link that reads it, whether a derivative reads its value, and whether one depends on it.
    private readonly Space[] spaces;
    private readonly int[] lastReader;
    private readonly bool[] kept;
    private readonly bool[] needed;

    public Tape(Operator whole)
    {
        var recording = new Recording();
        recording.Add(whole, 0);
        (this.whole, links) = (whole, [.. recording.Links]);
        spaces = [whole.Domain, .. links.Select(link => link.Range)];
        (lastReader, kept, needed) = (new int[spaces.Length], new bool[spaces.Length], new bool[spaces.Length]);
        for (int i = links.Length - 1; i >= 0; i--)
        {
            foreach (int slot in links[i].Operands)
            {
                lastReader[slot] = Math.Max(lastReader[slot], i);
                kept[slot] |= !links[i].IsAffine;
                needed[slot] |= kept[slot] || needed[i + 1];
            }
        }
    }

    public void Apply(NdArray x, NdArray result, Workspace workspace)
    {
        using var values = Between(x, result, workspace);
        Evaluate(values, toTheEnd: true, spared: null, workspace);
    }

    /// <summary>Writes J(x)·direction.</summary>
    public void Push(NdArray x, NdArray direction, NdArray result, Workspace workspace)
    {
        using var values = Between(x, null, workspace);
        Evaluate(values, toTheEnd: false, kept, workspace);
        Push(values.Arrays, direction, result, workspace);
    }

    /// <summary>Writes J(x)ᴴ·y.</summary>
    public void Pull(NdArray x, NdArray y, NdArray result, Workspace workspace)
    {
        using var values = Between(x, null, workspace);
        Evaluate(values, toTheEnd: false, kept, workspace);
        Pull(values.Arrays, y, result, workspace);
    }

    /// <summary>Writes J(x)ᴴ·g(F(x)).</summary>
    public void PullBack(NdArray x, Action<NdArray, NdArray, Workspace> g, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(whole.Range, out NdArray image);
        using var values = Between(x, image, workspace);
        Evaluate(values, toTheEnd: true, kept, workspace);
        using var second = workspace.Rent(whole.Range, out NdArray gradient);
        g(image, gradient, workspace);
        Pull(values.Arrays, gradient, result, workspace);
    }

    /// <summary>The Jacobian at x. It keeps the values that it reads, so each of its products is one pass.</summary>
    public LinearOperator Linearize(NdArray x)
    {
        using var scratch = new Workspace();
        using var lent = Between(x, null, scratch);
        Evaluate(lent, toTheEnd: false, kept, scratch);
        if (Multiplied(lent.Arrays) is { } structured)
            return structured;
        NdArray[] values = [.. kept.Zip(lent.Arrays, (isKept, value) => isKept ? value.Copy() : null!)];
        return new DelegateLinearOperator(
            $"the Jacobian of {whole}",
            whole.Domain,
            whole.Range,
            (direction, result, workspace) => Push(values, direction, result, workspace),
            (y, result, workspace) => Pull(values, y, result, workspace));
    }

    private TapeSlots Between(NdArray first, NdArray? last, Workspace workspace)
    {
        var slots = new TapeSlots(spaces.Length, workspace);
        slots.Arrays[0] = first;
        slots.Arrays[links.Length] = last!;
        return slots;
    }

    /// <summary>Works out all values, or only those that derivatives need. Those that are not spared go back once read.</summary>
    private void Evaluate(TapeSlots values, bool toTheEnd, bool[]? spared, Workspace workspace)
    {
        for (int i = 0; i < links.Length; i++)
        {
            if (toTheEnd || needed[i + 1])
                links[i].Apply(values.Arrays, values.Open(i + 1, spaces[i + 1]), workspace);
            CloseSpent(values, i, spared);
        }
    }

    private void Push(NdArray[] values, NdArray direction, NdArray result, Workspace workspace)
    {
        using var changes = Between(direction, result, workspace);
        for (int i = 0; i < links.Length; i++)
        {
            links[i].Push(values, changes.Arrays, changes.Open(i + 1, spaces[i + 1]), workspace);
            CloseSpent(changes, i, spared: null);
        }
    }

    /// <summary>A slot's gradient is written by its last reader, and the earlier ones add to it.</summary>
    private void Pull(NdArray[] values, NdArray y, NdArray result, Workspace workspace)
    {
        using var gradients = Between(result, y, workspace);
        for (int i = links.Length - 1; i >= 0; i--)
        {
            int[] operands = links[i].Operands;
            for (int operand = 0; operand < operands.Length; operand++)
            {
                int slot = operands[operand];
                NdArray gradient = gradients.Open(slot, spaces[slot]);
                if (lastReader[slot] == i && Array.IndexOf(operands, slot) == operand)
                {
                    links[i].Pull(values, operand, gradients.Arrays[i + 1], gradient, workspace);
                    continue;
                }

                using var lease = workspace.Rent(spaces[slot], out NdArray share);
                links[i].Pull(values, operand, gradients.Arrays[i + 1], share, workspace);
                gradient.SetCombination(1, gradient, 1, share);
            }

            gradients.Close(i + 1);
        }
    }

    private void CloseSpent(TapeSlots slots, int link, bool[]? spared)
    {
        foreach (int slot in links[link].Operands)
        {
            if (lastReader[slot] == link && spared?[slot] != true)
                slots.Close(slot);
        }
    }

    /// <summary>
    /// The Jacobian as sums and products of the parts' own, which keep their structure. It is null if there are other links, or
    /// if the result of several is read twice, since their work would then be doubled at each level.
    /// </summary>
    private LinearOperator? Multiplied(NdArray[] values)
    {
        int[] read = [.. links.SelectMany(link => link.Operands).Where(slot => slot > 0 && links[slot - 1].Operands is not [0])];
        if (read.Distinct().Count() < read.Length || !links.All(link => link is Link.Applying or Link.Adding))
            return null;

        var jacobians = new LinearOperator[spaces.Length];
        for (int i = 0; i < links.Length; i++)
        {
            int[] operands = links[i].Operands;
            if (links[i] is Link.Applying link)
            {
                LinearOperator own = link.Map.Linearize(values[operands[0]]);
                jacobians[i + 1] = operands[0] == 0 ? own : own * jacobians[operands[0]];
            }
            else
            {
                jacobians[i + 1] = jacobians[operands[0]] + jacobians[operands[1]];
            }
        }

        return jacobians[^1];
    }
}
