namespace Imaging;

/// <summary>Whether a job goes on from its checkpoint, and what its user is told of that. Each thing is said once.</summary>
internal sealed class Resumption(Checkpoint? checkpoint)
{
    private static readonly Lazy<uint> NetworkSum = new(() =>
        Network.Shipped.Aggregate(uint.MaxValue, (sum, network) => Checksum.Add(sum, network.Bytes)));

    private bool wasThere;
    private string keptMethod = "";

    /// <summary>The checksum of the networks that ship now.</summary>
    public static uint ShippedNetwork => NetworkSum.Value;

    public bool Resumed { get; private set; }

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>
    /// The task with the method that an earlier run recorded, unless the options name one. A default may have changed.
    /// </summary>
    /// <param name="task">What the caller asks for.</param>
    /// <param name="earlier">A file of the checkpoint, if it has one.</param>
    public RestoreTask Follow(RestoreTask task, CheckpointFile? earlier)
    {
        wasThere = earlier is not null;
        task = earlier is null ? task : task.AsRecorded(earlier.Key);
        RestoreMethod? recorded = earlier is null ? null : JobKey.MethodIn(earlier.Key);
        if (recorded is null || recorded == task.Method.Kind || task.Options.Method is not null)
            return task;
        try
        {
            keptMethod = $", with the method that it recorded, {recorded}";
            return task.With(task.Options with { Method = recorded });
        }
        catch (ArgumentException)
        {
            throw checkpoint!.Foreign();
        }
    }

    /// <summary>
    /// Hears that a file of the checkpoint belongs to this job. One that the job itself has written says nothing.
    /// </summary>
    public void Begin()
    {
        Resumed = wasThere;
        Note($"It resumed from the checkpoint {checkpoint!.Path}{keptMethod}.");
    }

    public void ChangeNetwork() => Note("Its checkpoint was made with another edition of the network. The rest takes this one.");

    public void DoubtDenoiser()
    {
        const string Doubt =
            "Its checkpoint knows the denoiser only by name. If that is not the same model, remove it and run again.";
        if (wasThere && !Warnings.Contains(Doubt))
            Warnings.Add(Doubt);
    }

    private void Note(string note)
    {
        if (!wasThere || Notes.Contains(note))
            return;
        Notes.Add(note);
        checkpoint!.Note?.Invoke(note);
    }
}
