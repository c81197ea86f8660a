using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// One double that never fuses a product with a sum. <see cref="LaneMath"/> on it gives the same bits on every processor,
/// whereas <see cref="Math.Log(double)"/> follows the system's C library.
/// </summary>
internal readonly record struct PortableLane(double Value) : ILanes<PortableLane>
{
    public static bool IsDouble => true;

    public static PortableLane operator +(PortableLane a, PortableLane b) => new(a.Value + b.Value);

    public static PortableLane operator -(PortableLane a, PortableLane b) => new(a.Value - b.Value);

    public static PortableLane operator *(PortableLane a, PortableLane b) => new(a.Value * b.Value);

    public static PortableLane operator /(PortableLane a, PortableLane b) => new(a.Value / b.Value);

    public static PortableLane operator -(PortableLane a) => new(-a.Value);

    public static double Log(double x) => LaneMath.Log(Of(x)).Value;

    public static double Exp(double x) => LaneMath.Exp(Of(x)).Value;

    public static PortableLane Of(double value) => new(value);

    public static PortableLane MultiplyAdd(PortableLane a, PortableLane b, PortableLane c) => new((a.Value * b.Value) + c.Value);

    public static PortableLane Min(PortableLane a, PortableLane b) => new(Math.Min(a.Value, b.Value));

    public static PortableLane Max(PortableLane a, PortableLane b) => new(Math.Max(a.Value, b.Value));

    public static PortableLane Abs(PortableLane a) => new(Math.Abs(a.Value));

    public static PortableLane Sqrt(PortableLane a) => new(Math.Sqrt(a.Value));

    public static PortableLane Floor(PortableLane a) => new(Math.Floor(a.Value));

    public static PortableLane IfLess(PortableLane a, PortableLane b, PortableLane then, PortableLane otherwise) =>
        a.Value < b.Value ? then : otherwise;

    public static PortableLane IfEqual(PortableLane a, PortableLane b, PortableLane then, PortableLane otherwise) =>
        a.Value == b.Value ? then : otherwise;

    public static PortableLane Exponent(PortableLane a) => new((BitConverter.DoubleToInt64Bits(a.Value) >> 52) - 1023);

    public static PortableLane PowerOfTwo(PortableLane n) => new(BitConverter.Int64BitsToDouble(((long)n.Value + 1023) << 52));
}
