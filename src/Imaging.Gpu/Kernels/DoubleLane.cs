using ILGPU;
using ILGPU.Util;

namespace Imaging.Gpu;

/// <summary>One float64 value. It also reads float32 arrays, for reductions.</summary>
internal readonly struct DoubleLane(double value) : IOneLane<DoubleLane, double>, IOneLane<DoubleLane, float>
{
    public readonly double Value = value;

    public static bool IsDouble => true;

    public static DoubleLane operator +(DoubleLane a, DoubleLane b) => new(a.Value + b.Value);

    public static DoubleLane operator -(DoubleLane a, DoubleLane b) => new(a.Value - b.Value);

    public static DoubleLane operator *(DoubleLane a, DoubleLane b) => new(a.Value * b.Value);

    public static DoubleLane operator /(DoubleLane a, DoubleLane b) => new(a.Value / b.Value);

    public static DoubleLane operator -(DoubleLane a) => new(-a.Value);

    public static DoubleLane Of(double value) => new(value);

    public static DoubleLane MultiplyAdd(DoubleLane a, DoubleLane b, DoubleLane c) => (a * b) + c;

    public static DoubleLane Min(DoubleLane a, DoubleLane b) => new(Math.Min(a.Value, b.Value));

    public static DoubleLane Max(DoubleLane a, DoubleLane b) => new(Math.Max(a.Value, b.Value));

    public static DoubleLane Abs(DoubleLane a) => new(Math.Abs(a.Value));

    public static DoubleLane Sqrt(DoubleLane a) => new(Math.Sqrt(a.Value));

    public static DoubleLane Floor(DoubleLane a) => new(Math.Floor(a.Value));

    public static DoubleLane IfLess(DoubleLane a, DoubleLane b, DoubleLane then, DoubleLane otherwise) =>
        new(Utilities.Select(a.Value < b.Value, then.Value, otherwise.Value));

    public static DoubleLane IfEqual(DoubleLane a, DoubleLane b, DoubleLane then, DoubleLane otherwise) =>
        new(Utilities.Select(a.Value == b.Value, then.Value, otherwise.Value));

    public static DoubleLane Exponent(DoubleLane a) => new((int)(Interop.FloatAsInt(a.Value) >> 52) - 1023);

    public static DoubleLane PowerOfTwo(DoubleLane n) => new(Interop.IntAsFloat((ulong)((long)n.Value + 1023) << 52));

    public static DoubleLane Read(double stored) => new(stored);

    public static DoubleLane Read(float stored) => new(stored);

    static double IOneLane<DoubleLane, double>.Write(DoubleLane value) => value.Value;

    static float IOneLane<DoubleLane, float>.Write(DoubleLane value) => (float)value.Value;

    public static bool IsLess(DoubleLane a, DoubleLane b) => a.Value < b.Value;

    public double ToDouble() => Value;
}
