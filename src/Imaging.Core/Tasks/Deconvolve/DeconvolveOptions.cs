namespace Imaging;

/// <summary>The settings of a reconstruction that undoes a blur.</summary>
public sealed record DeconvolveOptions : RestoreOptions
{
    /// <summary>
    /// What lies beyond the edges. The default, <see cref="Boundary.Valid"/>, assumes nothing: the frame is grown by the PSF,
    /// solved for, and cropped again.
    /// </summary>
    public Boundary Boundary { get; init; } = Boundary.Valid;

    /// <summary>
    /// The level B of the model Ax + B, which the result leaves out; by default 0. A null value is estimated, as the sensor's
    /// offset; or, if the data shows no gain, as the darkest level of the smoothed picture.
    /// </summary>
    public PerChannel<double> Background { get; init; } = 0;

    /// <summary>A background for each sample instead, such as a dark frame. Axes that it lacks are repeated.</summary>
    public NdArray? BackgroundImage { get; init; }

    /// <summary>The level from which on a sample says only "at least this bright", such as 255.</summary>
    public double? Saturation { get; init; }

    /// <summary>
    /// For sRGB-encoded values, that of white, such as 255: the blur is then undone in linear light, which is kept from
    /// falling below zero. All settings, and the result, stay in the encoded units.
    /// </summary>
    public double? SrgbWhite { get; init; }

    /// <summary>
    /// The standard deviation of the noise that an inexact PSF acts like, which the regularisation allows for. By default it is
    /// estimated if the data shows that the PSF does not fit, unless the objective is fixed.
    /// </summary>
    public PerChannel<double> PsfError { get; init; }

    /// <summary>
    /// The size of the blur that is undone over that of the PSF, above 0 and at most 1. By default it is 1, unless the objective
    /// is left to the defaults and a narrower PSF predicts held-out data clearly better.
    /// </summary>
    public PerChannel<double> PsfScale { get; init; }

    /// <summary>How the far haze of a wide PSF is computed. A coarse grid takes a fraction of the memory and the time.</summary>
    public HazeModel Haze { get; init; }

    /// <summary>
    /// Whether a described PSF is first refined on the data: an optical one's aberrations, or a Gaussian's, disk's or motion's
    /// numbers. <see cref="RestoreSummary.Psf"/> has the outcome.
    /// </summary>
    public bool FitsPsf { get; init; }

    /// <summary>Whether Richardson–Lucy extrapolates between its steps.</summary>
    public bool Accelerated { get; init; } = true;

    /// <summary>Hears an optical PSF's size and the solver's memory, as a sentence, before the first step.</summary>
    public Action<string>? Announce { get; init; }
}
