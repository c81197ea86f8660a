namespace Imaging.Tests;

public sealed class BoundedCountTests
{
    private readonly Setting s = new(new Space(7).To(ElementType.Float64));

    [Theory]
    [InlineData(-0.3, 0.6)]
    [InlineData(0, 0.4)]
    [InlineData(double.NegativeInfinity, 0)]
    [InlineData(0, double.PositiveInfinity)]
    [InlineData(0.2, 0.9)]
    public void TheProxIsTheBestOfEverySupport(double lower, double upper)
    {
        Functional[] counts = lower > 0 ? [0.2 * new L0Norm()] : [0.2 * new L0Norm(), new L0Ball(3)];
        foreach (Functional count in counts.SelectMany(count => Enumerable.Repeat(count, 10)))
        {
            NdArray v = s.Array(lower: -2, upper: 2);
            Functional f = count + new Box(lower, upper);
            NdArray best = Enumerable.Range(0, 1 << 7)
                .Select(kept => v.Scalars().Select((value, i) => (kept >> i & 1) * Math.Clamp(value, lower, upper)))
                .Select(values => Setting.From([.. values], s.Space))
                .MinBy(x => (0.75 * f.Value(x)) + (0.5 * Math.Pow(x.Distance(v), 2)))!;

            Check.Close(best, f.Prox(v, 0.75), 0);
            Check.Close(best, (new SquaredL2Loss(v) + (0.75 * f)).Minimize().Solution, 1e-12);
        }
    }

    [Fact]
    public void EachElementMayHaveItsOwnStep()
    {
        // Keeping 0.5 in place of 1 saves ½(1 − ¼) = 0.375, which the weight of 0.5 outweighs from a step of 0.75 on.
        Functional f = (0.5 * new L0Norm()) + new Box(-2, 0.5);

        Check.Close([0.5, 0, -1], f.Prox(NdArray.Wrap([1.0, 1, -1]), NdArray.Wrap([0.7, 0.8, 0.8])), 0);
    }

    [Fact]
    public void ALimitOnTheCountHasNoProxWhereTheBoundsAllowNoZero() =>
        Assert.False((new L0Ball(3) + new Box(1, 2)).Traits.HasProx);
}
