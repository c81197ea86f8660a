// minimise KL(y, a·exp(−t·r) + b) + λ(TV(log a) + TV(r)): a map of decay rates r from photon counts y in eight time gates t,
// as in fluorescence lifetime imaging. The unknown is log a, so that the brightness a stays positive. TV's corner is rounded.

using Imaging.Tomography;

namespace Imaging.Examples;

internal static class DecayMap
{
    public static void Run(Demo demo)
    {
        NdArray brightness = 10 + (Pictures.Downsample(Demo.Photo("camera"), 2) / 8);
        NdArray rates = 0.5 + Phantom.Discs().Draw(brightness.Space);
        NdArray times = NdArray.Wrap([.. Enumerable.Range(0, 8).Select(gate => gate / 4f)], 8, 1, 1);
        NdArray background = NdArray.Wrap([0.5f]);

        Space unknown = Space.Block(brightness.Space, rates.Space);
        LinearOperator logBrightness = Models.Block(unknown, 0), rate = Models.Block(unknown, 1);
        Operator decay = Models.Exp(Models.Product(-times, rate));
        Operator model = Models.Product(Models.Exp(logBrightness), decay) + background;
        NdArray counts = Noise.Poisson(model * NdArray.Block(brightness.Log(), rates));

        var fit = new PoissonLoss(counts, model);
        Functional edges = new HuberNorm(0.02, 0).Of(new FiniteDifference(rates.Space));
        var options = new SolverOptions { Initial = NdArray.Block(NdArray.Full(rates.Space, 3), NdArray.Full(rates.Space, 1)) };
        Result alone = fit.Minimize(options);
        Result together = (fit + (2 * edges.Of(logBrightness)) + (4 * edges.Of(rate))).Minimize(options);

        Console.WriteLine($"{alone}\n{together}");
        demo.Compare(rates, ("each pixel by itself", rate * alone.Solution), ("with a prior", rate * together.Solution), gain: 8);
    }
}
