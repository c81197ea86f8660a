namespace Imaging.IO.Tests;

public sealed class PartialFileTests : FileTest
{
    private static readonly ImageFile Image = new(PatternArray(SampleType.Float32, 4, 5));

    [Fact]
    public void AWriteRemovesWhatDeadWritersOfItsTargetLeftAndNothingElse()
    {
        string dead = PartialFiles.NewName(Scratch("a.npy"));
        string[] kept = [PartialFiles.NewName(Scratch("b.npy")), dead + ".mine", Scratch(".imaging-notes.partial")];
        foreach (string path in kept.Append(dead))
            File.WriteAllText(path, "left");
        Image.Write(Scratch("a.npy"));
        Assert.False(File.Exists(dead));
        Assert.All(kept, path => Assert.True(File.Exists(path)));
    }

    [Fact]
    public void ALiveWriterOfTheSameTargetKeepsItsFile()
    {
        using ImageWriter slow = ImageWriter.Create(Scratch("a.npy"), Image.Pixels.Space);
        Image.Write(Scratch("a.npy"));
        slow.Write([0, 0], 2 * Image.Pixels);
        slow.Complete();
        AssertSame(2 * Image.Pixels, ImageFile.Read(Scratch("a.npy")).Pixels);
        Assert.Equal(["a.npy"], ScratchNames());
    }

    [Fact]
    public void WithoutLocksNothingIsRemoved()
    {
        string own = PartialFiles.NewName(Scratch("a.npy")), other = PartialFiles.NewName(Scratch("a.npy"));
        File.WriteAllText(own, "not locked");
        File.WriteAllText(other, "perhaps alive");
        PartialFiles.RemoveAbandoned(Scratch("a.npy"), own);
        Assert.Equal(2, ScratchNames().Length);
    }

    [Fact]
    public void TheFirstReleasesFilesGoOnceTheyAreOldAndUnlocked()
    {
        Assert.SkipUnless(new DriveInfo(Scratch("")).DriveType is DriveType.Fixed or DriveType.Ram, "It needs a local disk.");
        string[] names = [".imaging-aaaaaaaa.new.partial", ".imaging-aaaaaaaa.old.partial", ".imaging-aaaaaaaa.use.partial"];
        foreach (string name in names)
            File.SetLastWriteTimeUtc(Scratch(name, "left"u8), DateTime.UtcNow.AddDays(name == names[0] ? 0 : -2));
        using (new FileStream(Scratch(names[2]), FileMode.Open, FileAccess.ReadWrite, FileShare.Read))
            Image.Write(Scratch("a.npy"));
        Assert.Equal([names[0], names[2], "a.npy"], ScratchNames());
    }
}
