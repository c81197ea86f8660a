namespace Imaging;

/// <summary>What one of the <see cref="Checks"/> found.</summary>
public sealed class Finding
{
    private readonly string text;

    private Finding(bool passed, string text) => (Passed, this.text) = (passed, text);

    /// <summary>Whether it found no fault.</summary>
    public bool Passed { get; }

    /// <summary>Throws an <see cref="InvalidOperationException"/> that says what is wrong, if anything is.</summary>
    public void ThrowIfFailed()
    {
        if (!Passed)
            throw new InvalidOperationException(text);
    }

    /// <summary>What is wrong and by how much, or what was found to hold.</summary>
    public override string ToString() => text;

    /// <summary>The first of some faults, where null is none.</summary>
    internal static Finding Of(object subject, string success, IEnumerable<string?> faults) =>
        faults.FirstOrDefault(fault => fault is not null) is { } first
            ? new(false, $"The check of {subject} failed: {first}.")
            : new(true, $"The check of {subject} passed: {success}.");
}
