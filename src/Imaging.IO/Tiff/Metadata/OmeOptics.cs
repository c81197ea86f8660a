using System.Xml.Linq;

namespace Imaging.IO;

/// <summary>
/// Reads what OME-XML says of the objective and the wavelengths. A pinhole is left out: makers mean different things by its size.
/// </summary>
internal static class OmeOptics
{
    /// <summary>One entry for each channel of an image, or none if nothing is recorded.</summary>
    public static Microscope[] Read(XElement root, XElement pixels, Range channels)
    {
        XElement? settings = OmeXml.Children(pixels.Parent!, "ObjectiveSettings").FirstOrDefault();
        XElement? objective = ObjectiveOf(root, settings);
        var shared = new Microscope
        {
            NumericalAperture = Positive(objective, "LensNA"),
            ImmersionIndex = Positive(settings, "RefractiveIndex") ?? (string?)objective?.Attribute("Immersion") switch
            {
                "Air" => 1,
                "Water" or "WaterDipping" => 1.333,
                "Oil" => 1.515,
                _ => null,
            },
        };
        Microscope[] optics = [.. OmeXml.Children(pixels, "Channel").Take(channels).Select(channel => shared with
        {
            Wavelength = Nanometres(channel, "EmissionWavelength"),
            Excitation = Nanometres(channel, "ExcitationWavelength"),
        })];
        return optics.Any(channel => channel != new Microscope()) ? optics : [];
    }

    /// <summary>The objective that an image's settings name, or else the file's only one.</summary>
    private static XElement? ObjectiveOf(XElement root, XElement? settings)
    {
        XElement[] all = [.. OmeXml.Children(root, "Instrument").SelectMany(device => OmeXml.Children(device, "Objective"))];
        if (settings?.Attribute("ID") is { } id)
            return Array.Find(all, lens => (string?)lens.Attribute("ID") == id.Value);
        return all is [XElement only] ? only : null;
    }

    private static double? Positive(XElement? element, string name) =>
        VoxelSize.Usable(Units.Number((string?)element?.Attribute(name)));

    private static double? Nanometres(XElement channel, string name) =>
        (string?)channel.Attribute(name + "Unit") is { } unit and not "nm"
            ? 1e3 * Units.Micrometres(Positive(channel, name), unit)
            : Positive(channel, name);
}
