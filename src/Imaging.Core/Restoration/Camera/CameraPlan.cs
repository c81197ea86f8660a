namespace Imaging;

/// <summary>
/// Removes one known blur from frame after frame. All memory is taken when the plan is made, and on the CPU a frame allocates
/// nothing. A plan serves one thread at a time.
/// </summary>
public sealed class CameraPlan : IDisposable
{
    private readonly FrameMethod method;
    private readonly FrameWindow input;
    private readonly FrameWindow output;
    private readonly bool warmStart;
    private readonly int maxValue;
    private bool hasResult;
    private bool disposed;
    private int busy;

    /// <param name="space">
    /// A frame's: rows and columns, and then a channel axis if pixels have interleaved colours. Its element type, float32 or
    /// float64, and its device are those of the arithmetic.
    /// </param>
    /// <param name="psf">The blur.</param>
    /// <param name="options">The method and its weight.</param>
    public CameraPlan(Space space, Psf psf, CameraOptions options)
    {
        Space = Checked(space);
        warmStart = options.Validated().WarmStart;
        maxValue = options.MaxValue ?? int.MaxValue;
        using NdArray kernel = psf.RequireUniform("A camera plan").Realize(space);
        Warnings = psf.Warnings(space);
        method = options.Method == RestoreMethod.Wiener
            ? new WienerFrames(space, kernel, options.Lambda)
            : new TvFrames(space, kernel, options.Lambda, options.Iterations);
        input = new(space, method.Input, 0, 0);
        output = new(space, method.Output, method.Top, method.Left);
        method.Rehearse();
    }

    /// <summary>The space of a frame.</summary>
    public Space Space { get; }

    /// <summary>What a user should know before trusting results with this PSF, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Restores a frame whose rows follow each other without gaps.</summary>
    /// <inheritdoc cref="Restore{TFrame, TResult}(ReadOnlySpan{TFrame}, int, Span{TResult}, int)"/>
    public void Restore<TFrame, TResult>(ReadOnlySpan<TFrame> frame, Span<TResult> result)
        where TFrame : unmanaged
        where TResult : unmanaged
    {
        // A longer span most likely has gaps, and would be read askew.
        if (frame.Length != Space.Length || result.Length != Space.Length)
        {
            throw new ArgumentException(
                $"Without strides, the frame and the result need {Space.Length} samples, "
                + $"not {frame.Length} and {result.Length}.");
        }

        Restore(frame, input.RowLength, result, input.RowLength);
    }

    /// <summary>Restores a frame, in its own units. A call that is refused changes neither the result nor the plan.</summary>
    /// <typeparam name="TFrame">byte, ushort or float.</typeparam>
    /// <typeparam name="TResult">byte or ushort, which are rounded and clamped; or float.</typeparam>
    /// <param name="frame">The blurred samples.</param>
    /// <param name="frameStride">The samples, not bytes, from the start of one of its rows to the next.</param>
    /// <param name="result">Where to write. It may be the frame's own memory. The gaps between its rows stay as they are.</param>
    /// <param name="resultStride">The samples from the start of one of its rows to the next.</param>
    public void Restore<TFrame, TResult>(ReadOnlySpan<TFrame> frame, int frameStride, Span<TResult> result, int resultStride)
        where TFrame : unmanaged
        where TResult : unmanaged
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        input.Require<TFrame>(frame.Length, frameStride, "frame");
        output.Require<TResult>(result.Length, resultStride, "result");
        if (Interlocked.Exchange(ref busy, 1) == 1)
        {
            throw new InvalidOperationException(
                "This plan is restoring another thread's frame. Give each thread a plan of its own.");
        }

        try
        {
            input.Fill(frame, frameStride);
            method.Run(warm: warmStart && hasResult);
            hasResult = true;
            output.Drain(result, resultStride, maxValue);
        }
        finally
        {
            Volatile.Write(ref busy, 0);
        }
    }

    /// <summary>
    /// Forgets the last result, so that the next frame starts afresh, as it should after a cut to another scene.
    /// </summary>
    public void Reset() => hasResult = false;

    /// <summary>Frees the plan's arrays.</summary>
    public void Dispose()
    {
        disposed = true;
        input.Dispose();
        output.Dispose();
        method.Dispose();
    }

    private static Space Checked(Space space)
    {
        AxisRole[] roles = [.. space.Axes.Select(axis => axis.Role)];
        if (roles is not ([AxisRole.Space, AxisRole.Space] or [AxisRole.Space, AxisRole.Space, AxisRole.Channel]))
        {
            throw new ArgumentException(
                $"A frame has two space axes, and for colour a channel axis after them, unlike {space}. "
                + "Mark colours with WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel).");
        }

        if (space.IsComplex)
            throw new ArgumentException($"A frame is real, unlike {space}.");
        if (space.Length > int.MaxValue)
            throw new ArgumentException($"A frame of {space} has more samples than a span holds.");
        return space;
    }
}
