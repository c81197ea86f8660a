namespace Imaging;

/// <summary>
/// A basis in which an operator is diagonal, for <see cref="OperatorStructure.DiagonalIn"/>. Along the axes that it does not
/// transform, the operator keeps the samples apart, and may treat each in its own way.
/// </summary>
public sealed class Eigenbasis
{
    private readonly Basis basis;
    private readonly int[] axes;

    private Eigenbasis(Basis basis, int[] axes) => (this.basis, this.axes) = (basis, [.. axes]);

    /// <summary>The samples themselves: the operator multiplies each by a number.</summary>
    public static Eigenbasis Identity { get; } = new(Basis.Identity, []);

    /// <summary>The discrete Fourier transform, as for a periodic blur or shift.</summary>
    /// <param name="axes">The axes to transform; by default, the space axes.</param>
    public static Eigenbasis Fourier(params int[] axes) => new(Basis.Fourier, axes);

    /// <summary>The DCT-II, as for a symmetric blur with a reflecting boundary.</summary>
    /// <param name="axes">The axes to transform; by default, the space axes.</param>
    public static Eigenbasis Cosine(params int[] axes) => new(Basis.Cosine, axes);

    /// <summary>For example, "the Fourier basis along axes 0, 1".</summary>
    public override string ToString() => axes.Length == 0
        ? $"the {basis} basis"
        : $"the {basis} basis along {(axes.Length == 1 ? "axis" : "axes")} {string.Join(", ", axes)}";

    /// <summary>The basis of each axis of a space.</summary>
    internal Basis[] Bases(Space space) => basis == Basis.Identity
        ? [.. space.Axes.Select(_ => Basis.Identity)]
        : [.. SpectralTransform.Along(space, basis, axes.Length == 0 ? null : axes).Bases];
}
