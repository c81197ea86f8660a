using System.Reflection;

namespace Imaging.Tests;

/// <summary>Assertions on arrays of any type and device.</summary>
public static class Check
{
    /// <summary>The real numbers of an array.</summary>
    public static double[] Scalars(this NdArray array) =>
        array.Type.IsDouble ? array.ToArray<double>() : [.. array.ToArray<float>().Select(value => (double)value)];

    public static double Length(this IEnumerable<double> values) => Math.Sqrt(values.Sum(value => value * value));

    /// <summary>The Euclidean distance is within a tolerance.</summary>
    public static void Close(IEnumerable<double> expected, NdArray actual, double tolerance, object? where = null)
    {
        double[] wanted = [.. expected], found = actual.Scalars();
        Assert.Equal(wanted.Length, found.Length);
        AtMost(wanted.Zip(found, (a, b) => a - b).Length(), tolerance, where ?? actual);
    }

    public static void Close(NdArray expected, NdArray actual, double tolerance, object? where = null) =>
        Close(expected.Scalars(), actual, tolerance, where);

    public static void Close(double expected, double actual, double tolerance, object? where = null) =>
        AtMost(expected == actual ? 0 : Math.Abs(expected - actual), tolerance, $"{where}: {actual} for {expected}");

    public static void AtMost(double value, double bound, object? where = null) =>
        Assert.True(value <= bound, $"{value} exceeds {bound} in {where}");

    public static void SameBits(NdArray expected, NdArray actual, object? where = null) => Assert.True(
        expected.ToArray<byte>().AsSpan().SequenceEqual(actual.ToArray<byte>()), $"The bits differ in {where ?? actual}");

    /// <summary>Work that is under way allocates nothing.</summary>
    public static void AllocatesNothing(Action work, object? where = null) => IsEverZero(() => BytesOf(work), where);

    /// <summary>The second call with a new workspace allocates nothing.</summary>
    public static void SecondCallAllocatesNothing(Action<Workspace> call, object? where = null)
    {
        IsEverZero(BytesOfSecondCall, where);

        long BytesOfSecondCall()
        {
            using var workspace = new Workspace();
            call(workspace);
            return BytesOf(() => call(workspace));
        }
    }

    /// <summary>The call is refused, with a message that holds each of some words.</summary>
    public static void Refused(Func<object?> call, params string[] words)
    {
        string message = Assert.ThrowsAny<ArgumentException>(call).Message;
        Assert.All(words, word => Assert.Contains(word, message, StringComparison.Ordinal));
    }

    /// <summary>A collection that another test sets off can move the thread's count, but not in every round.</summary>
    private static void IsEverZero(Func<long> bytes, object? where)
    {
        long least = Enumerable.Range(0, 3).Min(_ => bytes());
        Assert.True(least == 0, $"{least} bytes were allocated in {where}");
    }

    private static long BytesOf(Action work)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        work();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}

/// <summary>
/// The cases of a suite: the public static methods of a class, each of which gives null where it does not apply.
/// </summary>
public sealed class Catalog<T>(Type cases)
    where T : class
{
    private readonly Dictionary<string, Func<Setting, T?>> byName = cases.GetMethods(BindingFlags.Public | BindingFlags.Static)
        .ToDictionary(method => method.Name, method => method.CreateDelegate<Func<Setting, T?>>());

    public IEnumerable<string> Names => byName.Keys;

    /// <summary>Each case on each device.</summary>
    public TheoryData<string, string> Rows => TestDevices.Rows(Names);

    public T? Make(string name, Setting setting) => byName[name](setting);

    /// <summary>The case in each setting where it applies; on the emulator, at most one.</summary>
    public List<(Setting Setting, T Case)> MakeEach(string name, IEnumerable<Setting> settings)
    {
        Setting[] all = [.. settings];
        List<(Setting, T)> made =
            [.. all.Select(setting => (setting, Case: Make(name, setting)!)).Where(pair => pair.Case is not null)];
        Assert.SkipWhen(made.Count == 0 && all[0].Space.Device.IsEmulator(), "It does not apply to the emulator's one setting.");
        Assert.NotEmpty(made);
        return made;
    }
}
