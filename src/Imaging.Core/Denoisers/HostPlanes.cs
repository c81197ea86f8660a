using Imaging.Cpu;

namespace Imaging;

/// <summary>Runs a patch method on the CPU, for planes of either precision on any device.</summary>
internal static class HostPlanes
{
    private static readonly ConditionalWeakTable<Space, FramedPlanes> Frames = [];

    /// <summary>A method that finds the noise, of level 1, in <see cref="FramedPlanes"/>.</summary>
    public interface IMethod
    {
        /// <summary>How far it reads beyond a picture's edge.</summary>
        int Margin { get; }

        /// <summary>Fills the first pictures of <paramref name="noise"/>, but for their margins.</summary>
        void FindNoise(CpuDevice device, FramedPlanes frame, int pictures, NdArray noisy, NdArray noise, Workspace workspace);
    }

    /// <summary>The memory for an array, by a method that rents some framed buffers besides its input and its output.</summary>
    public static long BytesFor(IMethod method, Space noisy, int buffers)
    {
        long framed = PlaneStack.PlanesOf(noisy).Sum(planes => new FramedPlanes(planes, method.Margin).Buffer.Bytes);
        return PlaneStack.BytesFor(noisy, copies: 0) + ((2 + buffers) * framed);
    }

    public static void Denoise(IMethod method, NdArray planes, double sigma, NdArray result, Workspace workspace)
    {
        if (!Frames.TryGetValue(planes.Space, out FramedPlanes? frame) || frame.Margin != method.Margin)
            Frames.AddOrUpdate(planes.Space, frame = new FramedPlanes(planes.Space, method.Margin));
        if (!planes.Device.IsHost)
        {
            using var input = workspace.Rent(frame.Data, out NdArray here);
            using var output = workspace.Rent(frame.Data, out NdArray clean);
            planes.CopyTo(here);
            Denoise(method, here, sigma, clean, workspace);
            clean.CopyTo(result);
        }
        else if (planes.Type.IsDouble)
        {
            InBatches<double>(method, frame, planes, sigma, result, workspace);
        }
        else
        {
            InBatches<float>(method, frame, planes, sigma, result, workspace);
        }
    }

    private static void InBatches<T>(
        IMethod method, FramedPlanes frame, NdArray planes, double sigma, NdArray result, Workspace workspace)
        where T : unmanaged, System.Numerics.IFloatingPointIeee754<T>
    {
        using var input = workspace.Rent(frame.Buffer, out NdArray noisy);
        using var output = workspace.Rent(frame.Buffer, out NdArray noise);
        for (long first = 0; first < planes.Shape[0]; first += frame.Batch)
        {
            int pictures = (int)Math.Min(frame.Batch, planes.Shape[0] - first);
            frame.Load<T>(planes, first, pictures, sigma, noisy, result);
            method.FindNoise((CpuDevice)planes.Device, frame, pictures, noisy, noise, workspace);
            frame.Subtract<T>(planes, first, pictures, sigma, noise, result);
        }
    }
}
