using System.Numerics;
using System.Numerics.Tensors;
using Imaging.Cpu;
using Imaging.Kernels;

namespace Imaging;

// Exchange with the caller's own memory, and conversion between element types.
public sealed partial class NdArray
{
    /// <summary>Uses an array of float, double or Complex without copying it. With no shape, it has one axis.</summary>
    public static NdArray Wrap<T>(T[] values, params ReadOnlySpan<long> shape)
        where T : unmanaged => Wrap(values.AsMemory(), shape);

    /// <inheritdoc cref="Wrap{T}(T[], ReadOnlySpan{long})"/>
    public static NdArray Wrap<T>(Memory<T> values, params ReadOnlySpan<long> shape)
        where T : unmanaged => Wrap(values, new Space(shape.IsEmpty ? [values.Length] : shape).To(ElementTypes.Of<T>()));

    /// <summary>Uses memory as an array of a CPU space, without copying it. Complex elements may be pairs of reals.</summary>
    public static NdArray Wrap<T>(Memory<T> values, Space space)
        where T : unmanaged
    {
        long needed = CountOf<T>(space);
        return values.Length == needed
            ? new(space, new HostStorage(values.Pin()), 0, owner: true)
            : throw new ArgumentException($"{space} needs {needed} values of {typeof(T).Name}, but {values.Length} were given.");
    }

    /// <summary>Uses a dense tensor without copying it; any other is copied.</summary>
    public static NdArray Wrap<T>(Tensor<T> tensor)
        where T : unmanaged
    {
        Space space = new Space([.. tensor.Lengths.ToArray().Select(length => (long)length)]).To(ElementTypes.Of<T>());
        return new(space, HostStorage.Borrow(tensor.ToDenseTensor()), 0, owner: true);
    }

    /// <summary>Copies a span, whose memory cannot be borrowed beyond the call.</summary>
    public static NdArray From<T>(ReadOnlySpan<T> values, params ReadOnlySpan<long> shape)
        where T : unmanaged => Wrap(values.ToArray(), shape);

    /// <summary>The array's memory: as its own elements, as interleaved real parts, or as bytes.</summary>
    public Span<T> AsSpan<T>()
        where T : unmanaged
    {
        long count = CountOf<T>(Space);
        return count <= int.MaxValue
            ? HostStorage.SpanOf<T>(this, 0, (int)count)
            : throw new InvalidOperationException(
                $"{Space} is too long for one span: take it in parts with AsSpan(start, count).");
    }

    /// <summary>Part of the array's memory, counted in values of <typeparamref name="T"/>.</summary>
    public Span<T> AsSpan<T>(long start, int count)
        where T : unmanaged => start >= 0 && count >= 0 && start <= CountOf<T>(Space) - count
            ? HostStorage.SpanOf<T>(this, start, count)
            : throw new ArgumentOutOfRangeException(nameof(start), $"{count} values from {start} on do not lie within {Space}.");

    /// <summary>The array's memory, with its shape.</summary>
    public TensorSpan<T> AsTensorSpan<T>()
        where T : unmanaged => ElementTypes.Of<T>() == Type
            ? new TensorSpan<T>(AsSpan<T>(), [.. Shape.Select(length => (nint)length)])
            : throw new ArgumentException($"The elements of {Space} are not {typeof(T).Name}.");

    /// <summary>A copy of the values from any device, as <see cref="AsSpan{T}()"/> would show them.</summary>
    public T[] ToArray<T>()
        where T : unmanaged => OnHost().AsSpan<T>().ToArray();

    /// <summary>A copy with another element type, on the same device.</summary>
    public NdArray To(ElementType type)
    {
        if (Space.IsComplex && !type.IsComplex)
        {
            throw new ArgumentException(
                $"Converting {Space} to {type.Name} would drop its imaginary parts. Use Real() or Abs().");
        }
        if (type == Type)
            return Copy();
        if (type.IsDouble == Type.IsDouble)
        {
            NdArray complex = Uninitialized(Space.To(type));
            Launch.MapPairs<ComplexKernels.FromParts>([complex, this]);
            return complex;
        }

        NdArray converted = Uninitialized(Space.To(Space.IsComplex ? type : type.Real));
        Device.Convert(this, converted);
        using NdArray? real = converted.Type == type ? null : converted;
        return real?.To(type) ?? converted;
    }

    /// <summary>This array if spans can reach it, else a copy that they can.</summary>
    internal NdArray OnHost() => Device.IsHost ? this : To(Device.Cpu);

    /// <summary>This array if it is on the device, else a copy there.</summary>
    internal NdArray On(Device device) => Device == device ? this : To(device);

    /// <summary>This array if it has the element type, else a copy that does.</summary>
    internal NdArray On(ElementType type) => Type == type ? this : To(type);

    /// <summary>Both, in the order that asks no double precision of a device unless the result has it.</summary>
    internal NdArray On(ElementType type, Device device) => type.IsDouble ? On(device).On(type) : On(type).On(device);

    /// <summary>
    /// This array if it has another's precision; else that other, of as many real numbers, filled from this one.
    /// </summary>
    internal NdArray InPrecisionOf(NdArray scratch)
    {
        if (scratch.Type.IsDouble == Type.IsDouble)
            return this;
        Device.Convert(this, scratch);
        return scratch;
    }

    private static long CountOf<T>(Space space)
    {
        if (!space.Device.IsHost)
            throw new InvalidOperationException($"{space} is not in host memory. Copy it there with To(Device.Cpu).");
        return typeof(T) == typeof(byte) ? space.Bytes
            : typeof(T) == (space.Type.IsDouble ? typeof(double) : typeof(float)) ? space.Scalars
            : typeof(T) == typeof(Complex) && space.Type == ElementType.Complex128 ? space.Length
            : throw new ArgumentException($"{space} cannot be seen as {typeof(T).Name}. Convert it first, with To(ElementType).");
    }
}
