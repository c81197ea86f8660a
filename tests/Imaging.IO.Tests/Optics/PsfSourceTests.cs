namespace Imaging.IO.Tests;

public sealed class PsfSourceTests : FileTest
{
    private static readonly Space Picture = new Space(16, 16).WithSpacing(0.08, 0.08);

    [Fact]
    public void EachChannelTakesItsMissingKeysFromItsOwnOptics()
    {
        var green = new Microscope { NumericalAperture = 1.4, ImmersionIndex = 1.515, Wavelength = 520 };
        var source = new PsfSource(["widefield", "widefield:na=1.2"]);

        Psf psf = source.For([green, green with { Wavelength = 650 }]);

        AssertSame(Psf.Widefield(green).Realize(Picture), psf.ForChannel(0).Realize(Picture));
        Psf red = Psf.Widefield(green with { NumericalAperture = 1.2, Wavelength = 650 });
        AssertSame(red.Realize(Picture), psf.ForChannel(1).Realize(Picture));
    }

    [Fact]
    public void FilesAndPlainDescriptionsAreReadAtOnce()
    {
        new ImageFile(NdArray.Full(new Space(3, 3), 5)).Write(Scratch("box.npy"));
        var source = new PsfSource([Scratch("box.npy")]);
        File.Delete(Scratch("box.npy"));

        AssertSame(NdArray.Full(new Space(3, 3), 1.0 / 9), source.For([]).Realize(new Space(16, 16)), 1e-7);
        Assert.Throws<ArgumentException>(() => new PsfSource(["disk:wide"]));
    }
}
