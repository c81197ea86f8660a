using System.Text.Json;
using System.Text.Json.Serialization;

namespace Imaging.GpuBenchmarks;

/// <summary>One piece of work to time.</summary>
/// <param name="Work">Its name in <see cref="Workloads"/>.</param>
/// <param name="Shape">The shape of the picture or volume.</param>
/// <param name="Views">The number of a projector's views.</param>
/// <param name="Steps">How often the work is done before its result is sampled.</param>
/// <param name="BatchSeconds">The least time that a timed batch takes.</param>
/// <param name="Batches">How many batches are timed.</param>
internal sealed record Request(string Work, long[] Shape, int Views, int Steps, double BatchSeconds, int Batches);

/// <summary>The seconds that the work takes once, and some values of its result.</summary>
internal sealed record Answer(double Seconds, float[] Sample);

/// <summary>The first line that a server writes, once its device is open.</summary>
internal sealed record Greeting(string Version);

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(Request))]
[JsonSerializable(typeof(Answer))]
[JsonSerializable(typeof(Greeting))]
internal sealed partial class Messages : JsonSerializerContext;
