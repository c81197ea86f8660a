namespace Imaging;

/// <summary>
/// Removes white Gaussian noise of a known level. As a term of an objective it is a prior that has only a prox: at step t,
/// λ times a denoiser denoises with σ = √(λt). To add one, call <see cref="From"/> or override <see cref="DenoiseCore"/>.
/// </summary>
public abstract class Denoiser : Functional
{
    private static readonly FunctionalTraits OnlyProx = new() { HasValue = false, HasProx = true };

    /// <inheritdoc/>
    public sealed override FunctionalTraits Traits => OnlyProx;

    /// <summary>
    /// How many samples away the input still bears on a result, and so how far the tiles of a large job overlap. By default 48.
    /// </summary>
    public virtual int Reach => 48;

    /// <summary>How many space axes it sees at once; by default 2. It takes a volume of more in slices along each axis.</summary>
    public virtual int Rank => 2;

    /// <summary>
    /// A text that differs between denoisers that give different results, such as a checksum of their weights. A checkpoint
    /// refuses another. By default there is none, and a run that resumes warns that it could not tell.
    /// </summary>
    public virtual string? Identity => null;

    /// <summary>The memory that it holds whatever the picture, such as its weights. By default none.</summary>
    public virtual long FixedBytes => 0;

    /// <summary>Whether it scales each array by that array's own range, so that tiles need <see cref="Within"/>.</summary>
    internal virtual bool MeasuresRange => false;

    /// <summary>The denoiser that does the work, if this one only wraps it.</summary>
    internal virtual Denoiser Core => this;

    /// <summary>A denoiser from a function of the noisy array and σ.</summary>
    /// <param name="denoise">
    /// It gets a copy of the values as they are, and returns finite ones of the same shape, type and device.
    /// </param>
    public static Denoiser From(Func<NdArray, double, NdArray> denoise) =>
        new DelegateDenoiser(denoise ?? throw new ArgumentNullException(nameof(denoise)));

    /// <summary>
    /// This denoiser, fed each array with its least and greatest value mapped to a range. σ is scaled to match.
    /// </summary>
    /// <param name="lower">The least value that this denoiser expects.</param>
    /// <param name="upper">The greatest.</param>
    public Denoiser WithRange(double lower, double upper) => new RangedDenoiser(this, (lower, upper), null);

    /// <summary>
    /// This denoiser, fed through a fixed map from the data's range to its own. σ is scaled to match, and nothing is clipped.
    /// </summary>
    /// <param name="lower">The value that this denoiser takes for black.</param>
    /// <param name="upper">The value that it takes for white.</param>
    /// <param name="dataLower">Black in the data.</param>
    /// <param name="dataUpper">White in the data.</param>
    public Denoiser WithRange(double lower, double upper, double dataLower, double dataUpper) =>
        new RangedDenoiser(this, (lower, upper), (dataLower, dataUpper));

    /// <summary>
    /// Regularisation by denoising (Romano, Elad and Milanfar, 2017): a term whose gradient is x − D(x), at a fixed noise level.
    /// It has no value, because that is the gradient of no function unless the denoiser's Jacobian is symmetric.
    /// </summary>
    public Functional Red(double sigma) => new RedPrior(this, LeafFunctional.Positive(sigma, "The noise level"));

    /// <summary>
    /// The memory that it takes for an array, besides that and its result; by default that of four more such arrays.
    /// </summary>
    public virtual long BytesFor(Space noisy) => 4 * noisy.Bytes;

    /// <summary>An estimate of the array without its noise.</summary>
    /// <param name="noisy">Finite values.</param>
    /// <param name="sigma">
    /// The noise's standard deviation in the data's units; of complex data, that of each part. Zero gives a copy.
    /// </param>
    public NdArray Denoise(NdArray noisy, double sigma)
    {
        if (!(sigma >= 0 && double.IsFinite(sigma)))
            throw new ArgumentException(Invariant($"The noise level must be finite and not negative, but it is {sigma}."));
        Space?.Require(noisy.Space, "The noisy array");
        using var workspace = new Workspace();
        NdArray result = noisy.RequireFinite("The noisy array").Like();
        Denoise(noisy, sigma, result, workspace);
        return result.RequireFinite($"The result of {this}");
    }

    /// <summary>This denoiser for the parts of a picture whose least and greatest values are known.</summary>
    internal virtual Denoiser Within(double least, double greatest) => this;

    /// <summary>This denoiser for a kind of noise, if it can tell kinds apart.</summary>
    internal virtual Denoiser For(NoiseKind kind) => this;

    /// <summary>
    /// Denoises into another array. Values that have overflowed pass through, so that a solver sees them and says so.
    /// </summary>
    internal void Denoise(NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        if (sigma > 0 && noisy.IsFinite())
            DenoiseCore(noisy, sigma, result, workspace);
        else
            noisy.CopyTo(result);
    }

    /// <inheritdoc/>
    protected internal sealed override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        Denoise(v, Math.Sqrt(step), result, workspace);

    /// <summary>
    /// Writes the estimate into all of <paramref name="result"/>, which is another array.
    /// The values are finite, and σ is positive.
    /// </summary>
    protected abstract void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace);
}
