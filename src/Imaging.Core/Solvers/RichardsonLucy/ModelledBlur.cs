namespace Imaging;

/// <summary>A PSF's own model, between one array of its frame and one of the picture.</summary>
/// <param name="model">It rents any further scratch from the solver's workspace.</param>
/// <param name="shown">An array of the picture's space. Where the frame is larger, it serves as scratch.</param>
/// <param name="state">Holds the other scratch.</param>
internal sealed class ModelledBlur(BlurModel model, NdArray shown, SolverState state) : RichardsonLucyBlur
{
    private readonly NdArray frame = state.Uninitialized("frame", model.Blur.Domain);

    public override Space Domain => model.Blur.Domain;

    public override Crop? Window => model.Window;

    public override long[] Margins => model.Margins;

    protected override NdArray Picture { get; } = model.Window is null ? state.Uninitialized("picture", shown.Space) : shown;

    public override NdArray Apply(NdArray x) => model.Apply(x, Picture, frame, state.Workspace);

    public override NdArray Adjoint(NdArray y) => model.Blur.Adjoint(y, frame, state.Workspace);

    public override NdArray Sensitivity()
    {
        NdArray seen = base.Sensitivity();
        model.AddSeenElsewhere(seen);
        return seen;
    }
}
