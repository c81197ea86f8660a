using ILGPU;
using Imaging.Kernels;
using Grid = Imaging.Kernels.Grid;

namespace Imaging.Gpu;

/// <summary>Everything that a launch hands to its kernel.</summary>
internal readonly struct Frame<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public readonly ArrayView<T> Array0, Array1, Array2, Array3, Array4, Array5;
    public readonly V Parameter0, Parameter1, Parameter2, Parameter3, Parameter4, Parameter5;
    public readonly FrameAxis<V> Axis0, Axis1, Axis2;
    public readonly Run Near, Far;
    public readonly long Adjacent, RowLength;
    public readonly int Axes, Periodic;

    /// <summary>One bit for each array that was given.</summary>
    public readonly int Given;

    /// <summary>The part of the grid that this launch covers.</summary>
    public readonly Tile Tile;

    public Frame(in Grid grid, in RowLayout rows, Tile tile, ReadOnlySpan<NdArray?> arrays, ReadOnlySpan<double> parameters)
    {
        (Array0, Array1, Array2) = (View(arrays, 0), View(arrays, 1), View(arrays, 2));
        (Array3, Array4, Array5) = (View(arrays, 3), View(arrays, 4), View(arrays, 5));
        (Parameter0, Parameter1, Parameter2) = (Number(parameters, 0), Number(parameters, 1), Number(parameters, 2));
        (Parameter3, Parameter4, Parameter5) = (Number(parameters, 3), Number(parameters, 4), Number(parameters, 5));
        (Axis0, Axis1, Axis2) = (new(grid, rows, 0, tile), new(grid, rows, 1, tile), new(grid, rows, 2, tile));
        (Near, Far, Adjacent, Axes) = (grid.Near, grid.Far, grid.Adjacent, grid.Axes);
        (RowLength, Periodic, Tile) = (rows.Length, grid.Periodic ? 1 : 0, tile);
        for (int a = 0; a < arrays.Length; a++)
            Given |= arrays[a] is null ? 0 : 1 << a;
    }

    // A missing array is never touched, but its view must be a valid one.
    private static ArrayView<T> View(ReadOnlySpan<NdArray?> arrays, int index) =>
        GpuStorage.ViewOf<T>((index < arrays.Length ? arrays[index] : null) ?? arrays[0]!);

    private static V Number(ReadOnlySpan<double> parameters, int index) =>
        V.Of(index < parameters.Length ? parameters[index] : 0);
}

/// <summary>A rectangle of a grid's rows and of the groups along them, each of which gets one thread.</summary>
internal readonly record struct Tile(long FirstRow, long FirstColumn, int Rows, int Columns);
