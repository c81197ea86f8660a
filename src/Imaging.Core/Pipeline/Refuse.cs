namespace Imaging;

/// <summary>Refusals of options that do not go together.</summary>
internal static class Refuse
{
    public static void If(bool wrong, string message)
    {
        if (wrong)
            throw new ArgumentException(message);
    }
}
