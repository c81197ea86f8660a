using static Imaging.AxisRole;

namespace Imaging.Tests;

/// <summary>What each of the library's own denoisers must do, on every device and element type.</summary>
[Trait("Suite", "Contracts")]
public sealed class DenoiserContract
{
    private const double Sigma = 0.125;
    private const AxisRole Along = AxisRole.Space;

    internal static readonly Catalog<Denoiser> Cases = new(typeof(DenoiserCases));

    public static TheoryData<string, string> Rows => Cases.Rows;

    [Theory]
    [MemberData(nameof(Rows))]
    public void Holds(string name, string device)
    {
        var settings = Setting.All(device, [1, 1], [3, 3], [17], [9, 1], [2, 3, 5], [13, 19]);
        foreach ((Setting s, Denoiser denoiser) in Cases.MakeEach(name, settings))
        {
            NdArray noisy = Noisy(Scene(s.Space)), earlier = noisy.Copy(), clean = denoiser.Denoise(noisy, Sigma);
            Check.SameBits(earlier, noisy, s);
            Check.SameBits(noisy, denoiser.Denoise(noisy, 0), s);
            Check.SameBits(clean, (4 * denoiser).Prox(noisy, Sigma * Sigma / 4), s);

            // Rounding may tip a threshold or a match, so these results are held to a small part of the noise,
            // not to the precision.
            double noise = Sigma * Math.Sqrt(s.Space.Scalars), slack = 0.02 * noise;
            Check.Close(denoiser.Denoise(Noisy(Scene(s.Reference.Space)), Sigma), clean, slack, s);
            Check.Close(clean, denoiser.Denoise(noisy + 1000, Sigma) - 1000, slack, s);
            foreach (double scale in new[] { 1e-25, 1e25 })
                Check.Close(clean, denoiser.Denoise(scale * noisy, scale * Sigma) / scale, slack, s);

            NdArray flat = NdArray.Full(s.Space, 3);
            Check.Close(flat, denoiser.Denoise(flat, Sigma), 0.1 * noise, s);
            Check.Close(noisy, denoiser.Denoise(noisy, 1e-4 * Sigma), slack, s);
        }
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void HalvesTheNoiseOfEveryKindOfData(string name, string device)
    {
        Device on = TestDevices.Get(device);
        Assert.SkipWhen(on.IsEmulator(), "The emulator has no time for pictures.");
        Space[] kinds =
        [
            new(37, 70),
            new Space(30, 33).To(ElementType.Complex128),
            new Space(30, 33, 3).WithRoles(Along, Along, Channel),
            new Space(2, 30, 33).WithRoles(Channel, Along, Along),
            new(16, 17, 18),
        ];
        foreach ((Setting s, Denoiser denoiser) in Cases.MakeEach(name, kinds.Select(space => new Setting(space.To(on)))))
        {
            NdArray truth = Scene(s.Space), noisy = Noisy(truth);
            Check.Close(truth, denoiser.Denoise(noisy, Sigma), 0.5 * noisy.Distance(truth), s);
        }
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void PicturesOfABatchDoNotMeet(string name, string device)
    {
        Device on = TestDevices.Get(device);
        Assert.SkipWhen(on.IsEmulator(), "The emulator has no time for pictures.");
        var s = new Setting(new Space(14, 3, 17).WithRoles(Along, Batch, Along).To(on));
        Denoiser denoiser = Cases.Make(name, s)!;
        NdArray noisy = Noisy(Scene(s.Space)), clean = denoiser.Denoise(noisy, Sigma);
        for (int b = 0; b < 3; b++)
            Check.Close(denoiser.Denoise(noisy[.., b..(b + 1), ..].Reshape(14, 17), Sigma), clean[.., b..(b + 1), ..], 1e-4, s);
    }

    [Theory]
    [MemberData(nameof(Rows))]
    public void ThreadsChangeNoBitAndASecondCallAllocatesNothing(string name, string device)
    {
        Assert.SkipUnless(TestDevices.Get(device).IsHost, "Only the CPU has threads to count.");
        using Device one = Device.CreateCpu(1), three = Device.CreateCpu(3);
        var s = new Setting(new Space(110, 150).To(one));
        Denoiser denoiser = Cases.Make(name, s)!;
        NdArray noisy = Noisy(Scene(s.Space)), clean = noisy.Like();

        // Each call has a new level, so nothing can be kept from the one before.
        double sigma = Sigma;
        Check.SecondCallAllocatesNothing(workspace => denoiser.Denoise(noisy, sigma *= 1.01, clean, workspace), name);
        Check.SameBits(clean, denoiser.Denoise(noisy.To(three), sigma));
    }

    /// <summary>A slope with a step of 1 across it. Each channel, picture and complex part has a gain of its own.</summary>
    internal static NdArray Scene(Space space) => Setting.From([.. Enumerable.Range(0, (int)space.Scalars).Select(i =>
    {
        double place = 0, gain = 1 - (0.5 * (i % space.Type.Parts));
        for (int a = 0; a < space.Rank; a++)
        {
            double part = (double)(i / space.Type.Parts / space.Stride(a) % space.Shape[a]) / space.Shape[a];
            (place, gain) = space.Axes[a].Role == Along ? (place + part, gain) : (place, gain * (1 - part));
        }

        return (double)(float)(gain * ((0.25 * place) + (place > 0.8 ? 1 : 0)));
    })], space);

    private static NdArray Noisy(NdArray truth) => Noise.Gaussian(truth, Sigma, seed: 5);
}
