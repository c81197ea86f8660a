namespace Imaging;

/// <summary>How the level of noise is measured.</summary>
public enum NoiseEstimator
{
    /// <summary>
    /// In the blocks with least texture, at three scales and in each opponent colour. Small pictures fall back on
    /// <see cref="Mad"/>.
    /// </summary>
    Robust,

    /// <summary>The median size of the second differences. Fine texture raises it, and correlated noise lowers it.</summary>
    Mad,

    /// <summary>Their interquartile range, with the same faults.</summary>
    Iqr,
}
