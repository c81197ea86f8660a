namespace Imaging;

/// <summary>
/// The text by which a checkpoint knows its job. Stored files hold it, so an option that is added later must add nothing at its
/// default.
/// </summary>
internal static class JobKey
{
    private const char Separator = '|';

    /// <summary>The place of the method among the fields.</summary>
    private const int MethodField = 2;

    /// <summary>The key of a region.</summary>
    /// <param name="task">The region's own.</param>
    /// <param name="data">Its pixels; null for a plan, which knows only their shape.</param>
    /// <param name="given">For a tile, its sample's choices.</param>
    public static string Of(RestoreTask task, NdArray? data, Choices? given)
    {
        Denoiser? denoiser = task.Options.Denoiser;
        object dataField = data is null ? $"{string.Join('x', task.Data.Shape)}:{task.Data.Type}" : data;
        var own = new Particulars(dataField, task.Data, task.Options.TimeAxes, denoiser?.Identity ?? $"{denoiser}", task.Key);
        return Text(task, own, given);
    }

    public static string Text(RestoreTask task, Particulars own, Choices? given)
    {
        RestoreOptions o = task.Options;
        string axes = string.Concat(own.Space.Axes.Select(axis => Invariant($"{axis.Role}{axis.Spacing}")));
        object steps = o.Iterations[0] is null && given?.Steps is { } chosen ? chosen : o.Iterations;
        return Join(
        [
            own.Data, axes, task.Method.Kind, own.Denoiser, o.Noise, o.Lambda, o.LambdaRule, o.Sigma, o.Gain, o.NonNegative,
            Join(own.TimeAxes), o.TuneEach, o.Solver, o.Tolerance, o.MaxIterations, steps, o.Initial,
            given?.Lambda, given?.Sigma, given?.Background, .. own.Task, .. Later(task),
        ]);
    }

    /// <summary>The method that a key records; null if it makes no sense.</summary>
    public static RestoreMethod? MethodIn(string key) =>
        Enum.TryParse(key.Split(Separator).ElementAtOrDefault(MethodField), out RestoreMethod method) ? method : null;

    /// <summary>A list as one field.</summary>
    public static string Join<T>(IEnumerable<T>? values) => string.Join(
        Separator, values?.Select(value => value is NdArray array ? Checksum.Of(array) : Invariant($"{value}")) ?? []);

    /// <summary>The options that came after version 1, each with its name, and only if it is given.</summary>
    private static IEnumerable<object> Later(RestoreTask task)
    {
        RestoreOptions options = task.Options;
        IEnumerable<ChannelSetting> given =
            task.Settings.Where(setting => !setting.WasInFirstVersion && setting.IsGiven(options));
        return
        [
            .. given.Select(setting => $"{setting.Name} {setting.Get(options)}"),
            .. options.Frames.SelectMany(frames => frames.Maps.Append<object>(frames.Offset)),
            .. options.MendsBadSamples is { } mends ? [$"mends {mends}"] : Array.Empty<object>(),
            .. options.Uncertainty ? [Reconstruction.UncertaintyName] : Array.Empty<object>(),
        ];
    }

    private static string Join(object?[] values) => Join<object?>(values);

    /// <summary>The fields in which the versions of the checkpoint differ.</summary>
    public sealed record Particulars(
        object Data, Space Space, IReadOnlyList<int> TimeAxes, string Denoiser, IEnumerable<object?> Task);
}
