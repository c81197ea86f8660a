using Imaging.Examples;

OrderedDictionary<string, Action<Demo>> examples = new()
{
    ["tv-denoising"] = TvDenoising.Run,
    ["tv-deconvolution"] = TvDeconvolution.Run,
    ["microscopy"] = Microscopy.Run,
    ["impulse-noise"] = ImpulseNoise.Run,
    ["inpainting"] = Inpainting.Run,
    ["upscaling"] = Upscaling.Run,
    ["demosaicing"] = Demosaicing.Run,
    ["plug-and-play"] = PlugAndPlay.Run,
    ["compressed-sensing"] = CompressedSensing.Run,
    ["sparse-view-ct"] = SparseViewCt.Run,
    ["online-mri"] = OnlineScan.Run,
    ["lensless"] = Lensless.Run,
    ["phase-retrieval"] = CodedDiffraction.Run,
    ["sparse-coding"] = SparseCoding.Run,
    ["low-rank-video"] = LowRankVideo.Run,
    ["calibration"] = Calibration.Run,
    ["decay-map"] = DecayMap.Run,
    ["weight-map"] = WeightMap.Run,
    ["your-own"] = YourOwn.Run,
    ["own-solver"] = OwnSolver.Run,
    ["cpu-and-gpu"] = CpuAndGpu.Run,
};
if (args is not [string wanted, ..] || !(wanted == "all" || examples.ContainsKey(wanted)))
{
    string names = string.Join(", ", examples.Keys);
    Console.Error.WriteLine($"Give an example's name or all, and perhaps a folder for the pictures. The names: {names}.");
    return 2;
}

string folder = Directory.CreateDirectory(args.ElementAtOrDefault(1) ?? ".").FullName;
bool passed = true;
foreach ((string name, Action<Demo> run) in examples.Where(example => wanted == "all" || example.Key == wanted))
{
    Console.WriteLine($"== {name}");
    var demo = new Demo(Path.Join(folder, $"example-{name}.svg"));
    run(demo);
    passed &= demo.Passed;
}

return passed ? 0 : 1;
