using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The base of a solver of your own. Give it a <see cref="Solver.Name"/> and a <see cref="StepCore"/>, and keep all that changes
/// from step to step in <see cref="Iterate"/>, <see cref="StateArray"/> and <see cref="StateNumber"/>. It then has the stopping
/// rules, history, background runs and checkpoints of the library's solvers.
/// </summary>
[SuppressMessage("ApiDesign", "RS0022", Justification = "Solver has no protected member that deriving from this could expose.")]
public abstract class CustomSolver : Solver
{
    /// <summary>Keeps a user's names apart from the library's.</summary>
    private const string Prefix = "own ";

    private readonly Dictionary<string, NdArray> arrays = [];
    private readonly Dictionary<string, StrongBox<double>> numbers = [];
    private UsualMeasurement? usual;

    /// <summary>Whether a step or a measurement is under way.</summary>
    private bool isAtWork;

    /// <summary>A solver of an objective, by which its iterates are measured and its checkpoints are known.</summary>
    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    protected CustomSolver(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial)
    {
    }

    /// <summary>An iteration that has no objective.</summary>
    /// <param name="initial">Where to start. It is copied.</param>
    /// <param name="data">The arrays that the steps depend on, by which a checkpoint knows its problem.</param>
    protected CustomSolver(NdArray initial, IEnumerable<NdArray> data)
        : base(initial.Space, initial, (_, _) => { }) => Inputs = [.. data];

    private CustomSolver(Problem problem, NdArray? initial)
        : base(problem.Space, initial, problem.GuessInside)
    {
        Inputs = problem.Data;
        Posed = problem;
        usual = new UsualMeasurement(problem, State);
    }

    internal sealed override string Description => Name;

    internal sealed override IEnumerable<string> Caveats => usual?.Caveats(X) ?? [];

    /// <summary>A start of zeros would hide the weights and operators from the objective, so they are named here.</summary>
    internal sealed override string Identity =>
        $"{GetType()} {Name} {Settings} {string.Join(' ', Posed?.Given.Select(Mark) ?? [])}";

    internal sealed override double Signature => usual?.Objective(X) ?? Measure().Objective;

    /// <summary>The iterate, which a step overwrites.</summary>
    protected NdArray Iterate => X;

    /// <summary>Scratch arrays, whose contents do not last from one step to the next.</summary>
    protected Workspace Workspace => State.Workspace;

    /// <summary>Your parameters, such as a step length, as text. A checkpoint that was made with others is refused.</summary>
    protected virtual string Settings => "";

    /// <inheritdoc/>
    public sealed override Measurement Measure()
    {
        if (!X.IsFinite())
            return new Measurement { Iteration = Iteration, Objective = double.NaN, Residual = double.NaN };
        isAtWork = true;
        try
        {
            // An objective that was left out reads as zero, and an error below zero would meet any tolerance.
            Measurement found = MeasureCore();
            return found with
            {
                Iteration = Iteration,
                Objective = found.Objective == 0 && usual is not null ? usual.Objective(X) : found.Objective,
                Gap = found.Gap is { } gap ? Math.Abs(gap) : null,
                Residual = found.Residual is { } residual ? Math.Abs(residual) : null,
            };
        }
        finally
        {
            isAtWork = false;
        }
    }

    /// <summary>Takes one step, and leaves the new iterate in <see cref="Iterate"/>.</summary>
    protected abstract void StepCore();

    /// <summary>
    /// Judges <see cref="Iterate"/>, and changes nothing that a step reads. By default it gives the objective and, where the
    /// terms allow one, the residual of the library's solvers. With neither a residual nor a gap, a run never converges.
    /// </summary>
    protected virtual Measurement MeasureCore() => usual?.Of(X) ?? new Measurement { Objective = double.NaN };

    /// <summary>
    /// Takes the new objective of <see cref="Solver.Update"/>, or throws before it changes anything. By default it refuses.
    /// </summary>
    protected virtual void UpdateCore(Functional objective) =>
        throw new NotSupportedException($"{Name} cannot go on with a new objective, since it does not override UpdateCore.");

    /// <summary>The array of a name, which checkpoints hold. Ask for it first in the constructor; it starts as zeros.</summary>
    /// <param name="name">Any name.</param>
    /// <param name="space">Its space; by default, that of the iterate.</param>
    protected NdArray StateArray(string name, Space? space = null)
    {
        if (!arrays.TryGetValue(name, out NdArray? array))
            return arrays[name] = State.Array(NewName(name), space ?? X.Space);
        return space is null || space.Equals(array.Space)
            ? array
            : throw new ArgumentException($"The array \"{name}\" of {Name} is {array.Space}, and cannot become {space}.");
    }

    /// <summary>The number of a name, which checkpoints hold. Ask for it first in the constructor; it starts at zero.</summary>
    protected ref double StateNumber(string name)
    {
        if (!numbers.TryGetValue(name, out StrongBox<double>? number))
            numbers[name] = number = State.Scalar(NewName(name));
        return ref number.Value;
    }

    private protected sealed override void Load(Problem problem)
    {
        UpdateCore(problem.Objective!);
        usual = new UsualMeasurement(problem, State);
    }

    private protected sealed override int TakeSteps(int most)
    {
        isAtWork = true;
        try
        {
            StepCore();
            return 1;
        }
        finally
        {
            isAtWork = false;
        }
    }

    /// <summary>A term's weight, and its operator's gain on a seeded probe to the digits that any processor shares.</summary>
    private string Mark(Term term)
    {
        using NdArray probe = SmoothCurvature.Signs(X.Space, 0);
        using NdArray? image = term.Operator?.Apply(probe);
        return Invariant($"{term.Weight}:{image?.Norm():G4}");
    }

    /// <summary>A fresh solver must have every name before it can take on a checkpoint.</summary>
    private string NewName(string name) => isAtWork
        ? throw new InvalidOperationException(
            $"{Name} first asks for \"{name}\" in a step or a measurement, so no checkpoint could restore it. "
            + "Ask for it in the constructor.")
        : Prefix + name;
}
