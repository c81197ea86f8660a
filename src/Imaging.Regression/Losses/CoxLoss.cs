namespace Imaging.Regression;

/// <summary>For each event, the logarithm of the total hazard of those still at risk, less its own z.</summary>
internal sealed class CoxLoss(double[] events) : RegressionLoss
{
    internal override bool HasIntercept => false;

    internal override double[] Encode(double[] targets)
    {
        bool marksEach = events.Length == targets.Length && events.All(mark => mark is 0 or 1);
        if (!marksEach || !events.Contains(1))
        {
            throw new ArgumentException(
                $"Each of the {targets.Length} times needs an event mark of 0 or 1, and at least one must be 1.");
        }

        return targets;
    }

    internal override double Response(double z) => Math.Exp(z);

    internal override Functional Over(Space space, double[] targets, double[] weights)
    {
        IEnumerable<int> counted = Enumerable.Range(0, targets.Length).Where(i => weights[i] > 0);
        IEnumerable<IGrouping<double, int>> ties = counted.GroupBy(i => targets[i]);
        int[][] latestFirst = [.. ties.OrderByDescending(tied => tied.Key).Select(tied => tied.ToArray())];
        return Functional.From(Value, Gradient, traits: new() { IsConvex = true });

        double Value(NdArray z) => Evaluate(Host.Read(z), new double[targets.Length]);

        NdArray Gradient(NdArray z)
        {
            var slopes = new double[targets.Length];
            Evaluate(Host.Read(z), slopes);
            return NdArray.Wrap(slopes).To(space.Type).On(space.Device);
        }

        double Evaluate(double[] z, double[] slopes)
        {
            // Hazards are relative to the largest, so that none overflows.
            double top = z.Max();
            double value = 0, risk = 0;
            var jumps = new double[latestFirst.Length];
            foreach ((int k, int[] tied) in latestFirst.Index())
            {
                risk += tied.Sum(i => weights[i] * Math.Exp(z[i] - top));
                value += tied.Sum(i => events[i] > 0 ? weights[i] * (Math.Log(risk) + top - z[i]) : 0);
                jumps[k] = tied.Sum(i => weights[i] * events[i]) / risk;
            }

            double hazard = 0;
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
