namespace Imaging;

/// <summary>The model A of <see cref="RichardsonLucy"/>, whose results lie in scratch that the solver's state holds.</summary>
internal abstract class RichardsonLucyBlur
{
    public abstract Space Domain { get; }

    /// <summary>Whether <see cref="Sensitivity"/> is known to be 1 everywhere.</summary>
    public virtual bool KeepsLight => false;

    /// <summary>Takes the picture's frame from the domain, if that is larger.</summary>
    public abstract Crop? Window { get; }

    /// <summary>The samples of the domain that come before the picture's frame, on each axis.</summary>
    public abstract long[] Margins { get; }

    /// <summary>Scratch of the picture's space.</summary>
    protected abstract NdArray Picture { get; }

    /// <summary>Ax, in scratch.</summary>
    public abstract NdArray Apply(NdArray x);

    /// <summary>Aᴴy, in scratch. The argument may be the result of <see cref="Apply"/>.</summary>
    public abstract NdArray Adjoint(NdArray y);

    /// <summary>Aᴴ1, in scratch: the share of each sample's light that the picture sees.</summary>
    public virtual NdArray Sensitivity()
    {
        Picture.Fill(1);
        return Adjoint(Picture);
    }
}
