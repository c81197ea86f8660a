namespace Imaging;

/// <summary>How a deconvolution computes the faint, far light of a wide PSF, such as a widefield microscope's.</summary>
public enum HazeModel
{
    /// <summary>
    /// <see cref="Coarse"/> for Richardson–Lucy with an unknown boundary, unless the options fix its steps or its objective.
    /// Otherwise <see cref="Exact"/>.
    /// </summary>
    Auto,

    /// <summary>
    /// On a coarse grid, as is the scene far beyond the picture. That holds for a measured or optical PSF which is wide enough to
    /// gain by it, and which it changes by no more than 1.5 %. Any other is exact.
    /// </summary>
    Coarse,

    /// <summary>At the picture's resolution, on a frame that is grown by the whole PSF.</summary>
    Exact,
}
