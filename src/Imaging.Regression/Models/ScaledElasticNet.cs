namespace Imaging.Regression;

/// <summary>The elastic net of scales·u, whose prox stays a shrinkage of each element.</summary>
internal sealed class ScaledElasticNet(double lasso, double ridge, NdArray scales) : Functional
{
    private readonly ElasticNet plain = new(lasso, ridge);
    private readonly Functional norm = new L1Norm { Weights = lasso * scales }.For(scales.Space);
    private readonly NdArray curvatures = ridge * scales * scales;

    public override FunctionalTraits Traits => new() { HasProx = true, IsConvex = true };

    protected internal override double ValueCore(NdArray x, Workspace workspace) => plain.Value(x * scales);

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        norm.ProxCore(v, step, result, workspace);
        (result / (1 + (step * curvatures))).CopyTo(result);
    }
}
