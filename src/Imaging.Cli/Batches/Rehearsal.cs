namespace Imaging.Cli;

/// <summary>
/// Solves tiny problems to have the kernels compiled, which takes longer than solving a photograph. It starts on another thread
/// while the first input is read, and so stays out of the reported time.
/// </summary>
internal sealed class Rehearsal
{
    // A row must be several vectors long, since its ends and its inside have separate loops.
    private const int Row = 64, Rows = 4;

    private readonly Func<NdArray, RestoreOptions, Reconstruction> call;
    private readonly RestoreOptions options;
    private Thread? thread;

    public Rehearsal(Func<NdArray, RestoreOptions, Reconstruction> call, RestoreOptions given, ElementType precision)
    {
        this.call = call;
        bool weighs = given.Lambda.Values.Any(value => value is not null)
            || given.Method is RestoreMethod.TotalVariation or RestoreMethod.TotalGeneralizedVariation or RestoreMethod.Wavelet;
        options = given with { Lambda = default, Sigma = default, Gain = default, Iterations = weighs ? 1 : default(PerChannel<int>) };
        thread = new Thread(() => Solve(new Space(Rows, Row).To(precision), weighs ? options with { Lambda = 1 } : options));
        thread.IsBackground = true;
        thread.Start();
    }

    /// <summary>Adds what the other thread left out, colours, a GPU and the automatic choices, and waits for it.</summary>
    public void Finish(Space input)
    {
        if (thread is null)
            return;
        Axis[] axes = [.. input.Axes];
        int last = Array.FindLastIndex(axes, axis => axis.Role == AxisRole.Space);
        for (int a = 0; a < axes.Length; a++)
        {
            long most = a == last ? Row : axes[a].Role == AxisRole.Batch ? 1 : Rows;
            axes[a] = axes[a] with { Length = Math.Min(axes[a].Length, most) };
        }

        Solve(new Space(axes, input.Type, input.Device.IsHost ? null : input.Device), options);
        thread.Join();
        thread = null;
    }

    private void Solve(Space space, RestoreOptions settings)
    {
        try
        {
            call(Noise.Gaussian(NdArray.Full(space, 8), 1), settings);
        }
        catch (ArgumentException)
        {
            // A method may refuse so small a picture. The real solve then compiles its own kernels.
        }
    }
}
