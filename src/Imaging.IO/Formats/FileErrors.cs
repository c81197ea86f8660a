using System.Runtime.ExceptionServices;

namespace Imaging.IO;

/// <summary>Parsers throw a cause and a cure, starting in lower case; the public entry points put the path in front.</summary>
internal static class FileErrors
{
    public static InvalidDataException Damaged(string cause, Exception? inner = null) =>
        new($"it is damaged: {cause}. Copy or export it again.", inner);

    public static InvalidDataException Truncated(string cause) => new($"it is truncated: {cause}. Copy or export it again.");

    /// <summary>A library's message, as a clause on one line.</summary>
    public static string Clause(Exception failure) => failure.GetBaseException().Message.Split('\n')[0].TrimEnd('.', '\r', ' ');

    /// <summary>A lack of memory says nothing about the file, however a library has wrapped it.</summary>
    public static void PassOnLackOfMemory(Exception failure)
    {
        for (Exception? cause = failure; cause is not null; cause = cause.InnerException)
        {
            if (cause is OutOfMemoryException)
                ExceptionDispatchInfo.Throw(cause);
        }
    }

    public static void Naming(string path, Action action) => Naming(path, () =>
    {
        action();
        return true;
    });

    public static T Naming<T>(string path, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception failure) when (Named(path, failure) is { } named)
        {
            throw named;
        }
    }

    /// <summary>Builds the object that will own a resource, and releases the resource if that fails.</summary>
    public static T DisposeOnFailure<T>(this IDisposable resource, Func<T> build)
    {
        try
        {
            return build();
        }
        catch
        {
            resource.Dispose();
            throw;
        }
    }

    public static Exception? Named(string path, Exception failure)
    {
        string message = $"{path}: {failure.Message}";
        Exception? named = failure switch
        {
            InvalidDataException => new InvalidDataException(message, failure),
            NotSupportedException => new NotSupportedException(message, failure),
            ArgumentException => new ArgumentException(message, failure),
            FileNotFoundException => new FileNotFoundException(message, path, failure),
            IOException => new IOException(message, failure),
            UnauthorizedAccessException => new UnauthorizedAccessException($"{path}: permission is denied.", failure),
            _ => null,
        };
        named?.Data[ImageFile.PathKey] = path;
        return named;
    }
}
