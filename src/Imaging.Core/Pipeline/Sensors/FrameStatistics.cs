namespace Imaging;

/// <summary>Each pixel's mean and variance over a stack of frames, on the host.</summary>
internal sealed class FrameStatistics
{
    /// <param name="frames">Its last two space axes and its colours make a frame.</param>
    /// <param name="what">How a sentence starts with it.</param>
    public FrameStatistics(NdArray frames, string what)
    {
        Space space = frames.RequireReal(what).RequireFinite(what).Space;
        int[] own = [.. space.AxesOf(AxisRole.Space).TakeLast(2).Concat(space.AxesOf(AxisRole.Channel)).Order()];
        int[] others = [.. Enumerable.Range(0, space.Rank).Except(own)];
        var frame = new Space(own.Select(axis => space.Axes[axis] with { Spacing = 1 }), ElementType.Float64);
        Count = space.Length / frame.Length;

        NdArray host = frames.OnHost();
        NdArray inOrder = others.All(axis => axis < own[0]) ? host : host.Transpose([.. others, .. own]);
        var sum = new NdArray(frame);
        var squares = new NdArray(frame);
        double level = 0;
        for (long index = 0; index < Count; index++)
        {
            // A flickering lamp moves all of a frame, and is no noise of the camera's.
            using NdArray values = inOrder.View(frame.To(host.Type).To(host.Device), index * frame.Length).To(frame.Type);
            using NdArray centred = values.Reshape(frame) - values.Mean();
            level += values.Mean() / Count;
            sum.SetCombination(1, sum, 1, centred);
            squares.SetCombination(1, squares, 1, centred.SetProduct(centred, centred));
        }

        Mean = (sum / Count) + level;
        Variance = Count > 1 ? (squares - (sum * sum / Count)) / (Count - 1) : null;
    }

    public long Count { get; }

    public NdArray Mean { get; }

    /// <summary>Null for a single frame.</summary>
    public NdArray? Variance { get; }
}
