using System.Diagnostics;
using System.Numerics;

namespace Imaging;

/// <summary>
/// The value A·z[P] + B·conj z[Q] of a line's buffer z, not yet computed. Chirps, phase shifts and the unpacking of real
/// transforms all keep this form, so they are multiplied out on the host and cost one step together.
/// </summary>
internal readonly record struct PendingValue(int P, Complex A, int Q, Complex B)
{
    public bool IsPlain => A == 1 && B == 0;

    public static PendingValue operator *(Complex scale, PendingValue x) => new(x.P, scale * x.A, x.Q, scale * x.B);

    public static PendingValue operator +(PendingValue x, PendingValue y) =>
        new(Shared(x.P, x.A, y.P, y.A), x.A + y.A, Shared(x.Q, x.B, y.Q, y.B), x.B + y.B);

    public static PendingValue Of(int element) => new(element, 1, element, 0);

    /// <summary>The real number in a slot.</summary>
    public static PendingValue OfSlot(int slot)
    {
        Complex half = slot % 2 == 0 ? 0.5 : new Complex(0, -0.5);
        return new(slot / 2, half, slot / 2, Complex.Conjugate(half));
    }

    public PendingValue Conjugate() => new(Q, Complex.Conjugate(B), P, Complex.Conjugate(A));

    private static int Shared(int first, Complex a, int second, Complex b) => a == 0 ? second
        : b == 0 || first == second ? first
        : throw new UnreachableException("A pending value has two terms at most.");
}
