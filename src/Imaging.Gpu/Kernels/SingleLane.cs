using ILGPU;
using ILGPU.Util;

namespace Imaging.Gpu;

/// <summary>One float32 value.</summary>
internal readonly struct SingleLane(float value) : IOneLane<SingleLane, float>
{
    public readonly float Value = value;

    public static bool IsDouble => false;

    public static SingleLane operator +(SingleLane a, SingleLane b) => new(a.Value + b.Value);

    public static SingleLane operator -(SingleLane a, SingleLane b) => new(a.Value - b.Value);

    public static SingleLane operator *(SingleLane a, SingleLane b) => new(a.Value * b.Value);

    public static SingleLane operator /(SingleLane a, SingleLane b) => new(a.Value / b.Value);

    public static SingleLane operator -(SingleLane a) => new(-a.Value);

    public static SingleLane Of(double value) => new((float)value);

    public static SingleLane MultiplyAdd(SingleLane a, SingleLane b, SingleLane c) => (a * b) + c;

    public static SingleLane Min(SingleLane a, SingleLane b) => new(MathF.Min(a.Value, b.Value));

    public static SingleLane Max(SingleLane a, SingleLane b) => new(MathF.Max(a.Value, b.Value));

    public static SingleLane Abs(SingleLane a) => new(MathF.Abs(a.Value));

    public static SingleLane Sqrt(SingleLane a) => new(MathF.Sqrt(a.Value));

    public static SingleLane Floor(SingleLane a) => new(MathF.Floor(a.Value));

    public static SingleLane IfLess(SingleLane a, SingleLane b, SingleLane then, SingleLane otherwise) =>
        new(Utilities.Select(a.Value < b.Value, then.Value, otherwise.Value));

    public static SingleLane IfEqual(SingleLane a, SingleLane b, SingleLane then, SingleLane otherwise) =>
        new(Utilities.Select(a.Value == b.Value, then.Value, otherwise.Value));

    public static SingleLane Exponent(SingleLane a) => new((int)(Interop.FloatAsInt(a.Value) >> 23) - 127);

    public static SingleLane PowerOfTwo(SingleLane n) => new(Interop.IntAsFloat((uint)((int)n.Value + 127) << 23));

    public static SingleLane Read(float stored) => new(stored);

    public static float Write(SingleLane value) => value.Value;

    public static bool IsLess(SingleLane a, SingleLane b) => a.Value < b.Value;

    public double ToDouble() => Value;
}
