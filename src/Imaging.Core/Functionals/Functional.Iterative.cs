namespace Imaging;

public abstract partial class Functional
{
    private static void ProxOf(Functional realized, NdArray v, double step, NdArray result, Workspace workspace) =>
        realized.ProxCore(v, step, result, workspace);
}
