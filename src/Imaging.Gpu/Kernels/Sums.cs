using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>A sum that, in float32, carries its own rounding error along (Knuth's two-sum), and so keeps about 44 bits.</summary>
internal struct Sum<V>
    where V : unmanaged, ILanes<V>
{
    public V Value;
    public V Error;

    /// <summary>The sum with its error put back. That of an infinite sum is NaN, and is left out.</summary>
    public readonly V Total => V.IfLess(V.Abs(Value), V.Of(double.PositiveInfinity), Value + Error, Value);

    public void Add(V term)
    {
        V next = Value + term;
        if (!V.IsDouble)
        {
            V taken = next - Value;
            Error += (Value - (next - taken)) + (term - taken);
        }

        Value = next;
    }

    public void Add(Sum<V> other)
    {
        Add(other.Value);
        Error += other.Error;
    }
}

/// <summary>What a reduction has found so far.</summary>
internal struct Sums<V>
    where V : unmanaged, ILanes<V>
{
    public Sum<V> First, Second, Third;
    public V Largest;

    public static Sums<V> None => new() { Largest = V.Of(double.NegativeInfinity) };

    public void Add(int sum, V term)
    {
        if (sum == 0)
            First.Add(term);
        else if (sum == 1)
            Second.Add(term);
        else
            Third.Add(term);
    }

    public void Add(Sums<V> other)
    {
        First.Add(other.First);
        Second.Add(other.Second);
        Third.Add(other.Third);
        Largest = V.Max(Largest, other.Largest);
    }
}
