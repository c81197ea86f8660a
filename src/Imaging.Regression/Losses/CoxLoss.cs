namespace Imaging.Regression;

/// <summary>For each event, the logarithm of the total hazard of those still at risk, less its own z.</summary>
internal sealed class CoxLoss(double[] events) : RegressionLoss
{
    internal override bool HasIntercept => false;

    internal override double[] Encode(double[] targets) => events.Length == targets.Length && events.All(mark => mark is 0 or 1) && events.Contains(1)
        ? targets
        : throw new ArgumentException($"Each of the {targets.Length} times needs an event mark of 0 or 1, and at least one must be 1.");

    internal override double Response(double z) => Math.Exp(z);

    internal override Functional Over(Space space, double[] targets, double[] weights)
    {
        int[][] latestFirst = [.. Enumerable.Range(0, targets.Length).Where(i => weights[i] > 0).GroupBy(i => targets[i])
            .OrderByDescending(tied => tied.Key).Select(tied => tied.ToArray())];
        return Functional.From(
            z => Evaluate(Host.Read(z), new double[targets.Length]),
            z =>
            {
                var slopes = new double[targets.Length];
                Evaluate(Host.Read(z), slopes);
                return NdArray.Wrap(slopes).To(space.Type).On(space.Device);
            },
            traits: new() { IsConvex = true });

        double Evaluate(double[] z, double[] slopes)
        {
            (double top, double value, double risk, double hazard, double[] jumps) = (z.Max(), 0, 0, 0, new double[latestFirst.Length]);
            foreach ((int k, int[] tied) in latestFirst.Index())
            {
                risk += tied.Sum(i => weights[i] * Math.Exp(z[i] - top));
                value += tied.Sum(i => events[i] > 0 ? weights[i] * (Math.Log(risk) + top - z[i]) : 0);
                jumps[k] = tied.Sum(i => weights[i] * events[i]) / risk;
            }

            for (int k = jumps.Length - 1; k >= 0; k--)
            {
                hazard += jumps[k];
                foreach (int i in latestFirst[k])
                    slopes[i] = weights[i] * ((Math.Exp(z[i] - top) * hazard) - events[i]);
            }

            return double.IsFinite(value) ? value : double.PositiveInfinity;
        }
    }
}
