namespace Imaging.Kernels;

/// <summary>Which way a transform goes.</summary>
internal enum Direction
{
    Forward,
    Inverse,

    /// <summary>Forward, times a filter, and back.</summary>
    Filter,
}

/// <summary>A program for each line along the middle axis of an array of the shape (outer, samples, inner).</summary>
/// <param name="Program">What is done to a line.</param>
/// <param name="Outer">The length of the first axis.</param>
/// <param name="Inner">The length of the last axis.</param>
/// <param name="Dft">What the program computes, if that is a DFT, for a device that has a faster way to it.</param>
internal sealed record LinePass(LineProgram Program, long Outer, long Inner, LineDft? Dft = null);

/// <summary>The unitary DFT of a line.</summary>
/// <param name="Length">The line's samples.</param>
/// <param name="Direction">Which way it goes.</param>
/// <param name="HalfWidth">The elements in the half spectrum of a real line, or null if the line is complex.</param>
internal sealed record LineDft(int Length, Direction Direction, int? HalfWidth = null);
