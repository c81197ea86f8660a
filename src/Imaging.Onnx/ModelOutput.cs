namespace Imaging;

/// <summary>What a model returns.</summary>
internal enum ModelOutput
{
    /// <summary>None of the others plainly, so the user's word stands.</summary>
    Unclear,

    /// <summary>The clean picture.</summary>
    Picture,

    /// <summary>The noise, in the picture's units.</summary>
    Noise,

    /// <summary>The noise with the other sign or in other units, which subtracting would not remove.</summary>
    ScaledNoise,
}
