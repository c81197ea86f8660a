namespace Imaging;

/// <summary>A primal step τ for each block of x, and a dual step σ for each term.</summary>
/// <remarks>
/// With a length a for each block, a length c for each dual variable, and the norms n of the Jacobians' blocks, the steps
/// 1/τ = Σnc/a and 1/σ = Σna/c are safe for a linear problem whatever the lengths (Pock and Chambolle, 2011). They are best where
/// the lengths are the distances still to go, which are taken to be like those just covered. What the maps' bending adds to
/// 1/τ is found by trial.
/// </remarks>
internal sealed class NonlinearSteps
{
    private const int FirstWait = 10;
    private const int AgePerWait = 5;
    private const double LargestChange = 3;
    private const double Easing = 0.95;

    /// <summary>The share of its size or of its misfit that a block is first expected to move.</summary>
    private const double FirstShare = 0.3;

    /// <summary>The norms are estimated from below, and at an earlier x.</summary>
    private const double Margin = 1.05;

    private readonly NdArray x;
    private readonly NonlinearDual[] duals;
    private readonly StrongBox<double>[] curvatures;
    private readonly StrongBox<double> age;
    private readonly StrongBox<double> nextBalance;

    /// <summary>The blocks, and then the dual variables.</summary>
    private readonly (NdArray Now, NdArray Earlier, StrongBox<double> Length)[] variables;

    public NonlinearSteps(NdArray x, NonlinearDual[] duals, double[] firstCurvatures, SolverState state)
    {
        (this.x, this.duals) = (x, duals);
        curvatures = [.. firstCurvatures.Select((_, b) => state.Scalar($"curvature {b}"))];
        (age, nextBalance) = (state.Scalar("age"), state.Scalar("next balance"));
        (age.Value, nextBalance.Value) = (0, FirstWait);
        variables = [.. curvatures.Select((_, b) => BlockTerms.Part(x, b)).Concat(duals.Select(dual => dual.P)).Select((now, k) =>
            (now, state.Uninitialized($"earlier {k}", now.Space).SetScaled(1, now), state.Scalar($"length {k}")))];
        foreach (NonlinearDual dual in duals)
            dual.EstimateNorms(x, steps: 12);
        for (int b = 0; b < Blocks; b++)
            curvatures[b].Value = firstCurvatures[b];
        GuessLengths(state.Workspace);
    }

    private int Blocks => curvatures.Length;

    public static bool IsUsable(double value) => value > 0 && double.IsFinite(value);

    public double Tau(int block)
    {
        double pull = 0;
        for (int r = 0; r < duals.Length; r++)
            pull += Margin * duals[r].Norm(block) * duals[r].Term.Weight * Length(Blocks + r);
        double tau = 1 / ((pull / Length(block)) + curvatures[block].Value);
        return IsUsable(tau) ? tau : 1;
    }

    public double Sigma(int term)
    {
        double reach = 0;
        for (int b = 0; b < Blocks; b++)
            reach += Margin * duals[term].Norm(b) * Length(b);
        return duals[term].Term.Weight * Length(Blocks + term) / (IsUsable(reach) ? reach : 1);
    }

    /// <summary>Halves every τ.</summary>
    public void Shorten()
    {
        for (int b = 0; b < Blocks; b++)
            curvatures[b].Value += 1 / Tau(b);
    }

    /// <summary>Lets a block's τ grow back a little, after a move that tested it.</summary>
    public void Ease(int block) => curvatures[block].Value *= Easing;

    /// <summary>Counts a step. Ever more rarely, it moves the lengths halfway, in ratio, to the distances covered.</summary>
    public void AfterStep()
    {
        if (++age.Value < nextBalance.Value)
            return;
        nextBalance.Value += Math.Max(FirstWait, Math.Floor(age.Value / AgePerWait));
        foreach (NonlinearDual dual in duals)
            dual.EstimateNorms(x, steps: 2);

        // Only the lengths' ratios matter, so one that has no news moves with the mean of the others.
        Span<double> changes = stackalloc double[variables.Length];
        double sum = 0, count = 0;
        for (int k = 0; k < variables.Length; k++)
        {
            (NdArray now, NdArray earlier, _) = variables[k];
            double moved = now.Distance(earlier);
            changes[k] = moved > 16 * x.Type.Epsilon * now.Norm() ? 0.5 * Math.Log(moved / Length(k)) : double.NaN;
            if (double.IsFinite(changes[k]))
                (sum, count) = (sum + changes[k], count + 1);
            now.CopyTo(earlier);
        }

        for (int k = 0; k < variables.Length; k++)
        {
            if (double.IsFinite(changes[k]))
                variables[k].Length.Value *= Math.Clamp(Math.Exp(changes[k] - (sum / count)), 1 / LargestChange, LargestChange);
        }
    }

    private double Length(int variable) => variables[variable].Length.Value;

    /// <summary>A term's misfit says how far x has to go, and its value over that misfit how steep it is.</summary>
    private void GuessLengths(Workspace workspace)
    {
        double[] misfits = [.. duals.Select(dual =>
            dual.Term.Function.Anchor is { } data ? dual.Image.Distance(data) : dual.Image.Norm())];
        for (int b = 0; b < Blocks; b++)
        {
            double needed = duals.Select((dual, r) => misfits[r] / dual.Norm(b)).Where(IsUsable).DefaultIfEmpty().Max();
            variables[b].Length.Value =
                FirstShare * new[] { needed, variables[b].Now.Norm() }.Where(IsUsable).DefaultIfEmpty(1).Min();
        }

        double[] slopes = [.. duals.Select((dual, r) =>
            Math.Abs(Optimality.ValueNear(dual.Term.Function, dual.Image, 1, workspace)) / misfits[r])];
        double gentlest = slopes.Select((slope, r) => slope * Work(r)).Where(IsUsable).DefaultIfEmpty(1).Min();
        for (int r = 0; r < duals.Length; r++)
            variables[Blocks + r].Length.Value = new[] { slopes[r], gentlest / Work(r), 1 }.First(IsUsable);

        // By how much a term with a slope of 1 can change as the blocks cover their lengths.
        double Work(int r) => duals[r].Term.Weight * Enumerable.Range(0, Blocks).Sum(b => duals[r].Norm(b) * Length(b));
    }
}
