namespace Imaging;

/// <summary>A way to compute a convolution.</summary>
internal enum ConvolutionRoute
{
    /// <summary>A weighted sum of shifted copies.</summary>
    Direct,

    /// <summary>One such sum for each axis.</summary>
    Separable,

    /// <summary>A filter in the basis where the convolution is diagonal.</summary>
    Transform,

    /// <summary>A periodic convolution at a good length, between a pad and a crop.</summary>
    PaddedTransform,
}

/// <summary>Prices the routes of one convolution, and builds them as products of operators.</summary>
internal sealed class ConvolutionRoutes(Space domain, Space range, ConvolutionKernel kernel, Boundary boundary)
{
    // Costs for each real number, in taps of a direct sum, as measured with AVX2: a pass over memory, and a transform
    // there and back for each factor of two in its length.
    private const double PassCost = 5;
    private const double OctaveCost = 3;
    private const double CosinePenalty = 1.5;
    private const double BluesteinPenalty = 6;

    private readonly Dictionary<ConvolutionRoute, LinearOperator[]> built = [];

    public bool IsDiagonal =>
        boundary == Boundary.Periodic || kernel.Axes.Length == 0 || (boundary == Boundary.Reflect && kernel.IsSymmetric);

    public bool Applies(ConvolutionRoute route) => route switch
    {
        ConvolutionRoute.Direct => kernel.IsSingleAndReal,
        ConvolutionRoute.Separable => kernel.Lines is not null,
        ConvolutionRoute.Transform => IsDiagonal,
        _ => true,
    };

    public ConvolutionRoute Cheapest() => Enum.GetValues<ConvolutionRoute>().OrderBy(Cost).First(Applies);

    /// <summary>Whether one filter gives AᴴA for less than two passes along a route.</summary>
    public bool FiltersOnce(ConvolutionRoute route) => IsDiagonal && Cost(ConvolutionRoute.Transform) < 2 * Cost(route);

    /// <summary>The route's operators, from left to right. A pad or a crop that would change nothing is left out.</summary>
    public LinearOperator[] Chain(ConvolutionRoute route)
    {
        lock (built)
            return built.TryGetValue(route, out LinearOperator[]? chain) ? chain : built[route] = Build(route);
    }

    private LinearOperator[] Build(ConvolutionRoute route)
    {
        if (route == ConvolutionRoute.Transform)
            return [new SpectralConvolution(domain, kernel, boundary == Boundary.Reflect ? Basis.Cosine : Basis.Fourier)];

        long[] shape = Frame(route), reach = [.. shape.Select((_, a) => kernel.Reach(a).Before)], none = new long[shape.Length];
        long[] before = boundary is Boundary.Zero or Boundary.Valid ? none : reach;
        long[] after = [.. shape.Select((length, a) => length - domain.Shape[a] - before[a])];
        Pad? pad = shape.SequenceEqual(domain.Shape)
            ? null
            : new(domain, before, after, boundary == Boundary.Valid ? Boundary.Zero : boundary);
        Space frame = pad?.Range ?? domain;
        Crop? crop = shape.SequenceEqual(range.Shape) ? null : new(frame, boundary == Boundary.Zero ? none : reach, range.Shape);
        IEnumerable<LinearOperator?> middle = route switch
        {
            ConvolutionRoute.Direct => [new ShiftedSum(frame, kernel.Values)],
            ConvolutionRoute.Separable => kernel.Lines!.Select(line => new ShiftedSum(frame, line)),
            _ => [new SpectralConvolution(frame, kernel, Basis.Fourier)],
        };
        return [.. middle.Prepend(crop).Append(pad).OfType<LinearOperator>()];
    }

    /// <summary>The shape that a route works on. With zeros, one margin serves both edges, because the ends meet.</summary>
    private long[] Frame(ConvolutionRoute route) => [.. domain.Shape.Select((n, a) =>
    {
        if (route == ConvolutionRoute.Transform || !kernel.Axes.Contains(a))
            return n;
        (long before, long after) = kernel.Reach(a);
        long least = n + (boundary == Boundary.Valid ? 0 : boundary == Boundary.Zero ? after : before + after);
        return route == ConvolutionRoute.PaddedTransform ? SpectralTransform.GoodLength(least) : least;
    })];

    private double Cost(ConvolutionRoute route)
    {
        long[] shape = Frame(route);
        int moves = (shape.SequenceEqual(domain.Shape) ? 0 : 1) + (shape.SequenceEqual(range.Shape) ? 0 : 1);
        double octave = OctaveCost * (route == ConvolutionRoute.Transform && boundary == Boundary.Reflect ? CosinePenalty : 1);
        double work = route switch
        {
            ConvolutionRoute.Direct => PassCost + ShiftedSum.Count(kernel.Values),
            ConvolutionRoute.Separable => kernel.Axes.Sum(a => PassCost + kernel.Values.Shape[a]),
            _ => PassCost + kernel.Axes.Sum(
                a => PassCost + (octave * Math.Log2(shape[a]) * (Radices.Of(shape[a]) is null ? BluesteinPenalty : 1))),
        };
        return shape.Aggregate(work + (moves * PassCost), (cost, length) => cost * length);
    }
}
