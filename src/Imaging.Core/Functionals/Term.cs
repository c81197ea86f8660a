namespace Imaging;

/// <summary>weight·g(Cx), where no operator means the identity.</summary>
internal sealed record Term(double Weight, Functional Function, LinearOperator? Operator)
{
    /// <summary>A constant that rewriting the term took out of g.</summary>
    public double Offset { get; init; }

    /// <summary>The number of the prior that it is a part of, where weights are being learned.</summary>
    public int? Prior { get; init; }

    /// <summary>Whether it holds its argument to a set.</summary>
    public bool Constrains => Function.Constrains;

    /// <summary>Whether it is infinite anywhere, so that a solution had best come from its prox.</summary>
    public bool HasDomain => Function.HasDomain;

    /// <summary>Whether it has a prox and no value.</summary>
    public bool IsDenoiser => Function.Known is { HasProx: true, HasValue: false };

    /// <summary>What to tell a user whose solver meets this constraint only in the limit.</summary>
    public string LooseConstraint =>
        $"The constraint {this} holds only approximately, and counts as met in the objective's value.";

    /// <summary>This term, of <paramref name="inner"/> applied to x.</summary>
    public Term Of(LinearOperator inner) =>
        inner is Identity ? this : this with { Operator = Operator is null ? inner : Operator * inner };

    public override string ToString() => Operator is null or Identity ? $"{Function}" : $"{Function} of {Operator}";
}
