using System.Buffers;
using System.Collections;
using System.Text;
using System.Text.Json;

namespace Imaging.Cli;

/// <summary>What <c>--json</c> prints for one input: named texts, numbers, truth values, lists and further records.</summary>
internal sealed class Record : OrderedDictionary<string, object?>
{
    /// <summary>Adds another record's fields after these.</summary>
    public Record With(Record other)
    {
        foreach ((string name, object? value) in other)
            this[name] = value;
        return this;
    }

    /// <summary>One line of ASCII. JSON has no infinity or NaN, so those become null.</summary>
    public string ToJson()
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
            Write(json, this);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    private static void Write(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case null:
            case double number when !double.IsFinite(number):
                json.WriteNullValue();
                break;
            case double number:
                json.WriteNumberValue(number);
                break;
            case int number:
                json.WriteNumberValue(number);
                break;
            case long number:
                json.WriteNumberValue(number);
                break;
            case bool truth:
                json.WriteBooleanValue(truth);
                break;
            case string text:
                json.WriteStringValue(text);
                break;
            case Record record:
                json.WriteStartObject();
                foreach ((string name, object? field) in record)
                {
                    json.WritePropertyName(name);
                    Write(json, field);
                }

                json.WriteEndObject();
                break;
            default:
                json.WriteStartArray();
                foreach (object? item in (IEnumerable)value)
                    Write(json, item);
                json.WriteEndArray();
                break;
        }
    }
}
