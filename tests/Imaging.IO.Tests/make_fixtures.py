"""Writes Fixtures/ with the programs that users' files come from.

Needs numpy, tifffile, imagecodecs, h5py and Pillow. Most files hold `pattern`, which the tests compute for themselves.
Where decoding changes the values, NAME.npy beside a file holds what Pillow or tifffile reads from it.
"""

import shutil
import struct
import zlib
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageCms, ImageOps

FIXTURES = Path(__file__).parent / "Fixtures"
TYPES = ("?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8", "c8", "c16")
STACK = (2, 19, 21)


def pattern(dtype: str, *shape: int) -> NDArray[Any]:
    """Values that differ from their neighbours and use the sign and the upper bytes of the type."""
    kind, size = np.dtype(dtype).kind, np.dtype(dtype).itemsize
    modulus = 2 if kind == "b" else 251 if size == 1 else 2039 if (kind, size) == ("f", 2) else 65521
    n = (np.arange(np.prod(shape) * (2 if kind == "c" else 1)) * 7919 + 3) % modulus
    if kind in "fc":
        real = (n - modulus // 2) / 4
        return (real.view("c16") if kind == "c" else real).astype(dtype).reshape(shape)
    return ((n - (modulus // 2 if kind == "i" else 0)) * (65537 if size >= 4 else 1)).astype(dtype).reshape(shape)


def smooth() -> NDArray[np.uint8]:
    """A colour picture that lossy codecs change little, so that their decoders agree."""
    y, x = np.mgrid[:24, :40]
    return np.stack([40 + 4 * x, 30 + 6 * y, 220 - 2 * x - 3 * y], -1).astype(np.uint8)


def expect(path: Path, values: NDArray[Any] | Image.Image) -> None:
    np.save(f"{path}.npy", np.asarray(values))


def numpy_files(folder: Path) -> None:
    types = {
        np.dtype(code).name + end: pattern(order + code, 3, 5) for code in TYPES for order, end in (("<", ""), (">", "-big"))
    }
    np.savez(folder / "types.npz", allow_pickle=False, **types)
    np.savez_compressed(folder / "one.npz", stack=np.asfortranarray(pattern("u2", *STACK)))
    np.save(folder / "plain.npy", pattern("f4", 2, 3, 5))
    np.save(folder / "fortran.npy", np.asfortranarray(pattern(">i2", 9, 3, 18)))
    for version in (2, 3):
        with (folder / f"version{version}.npy").open("wb") as file:
            np.lib.format.write_array(file, pattern("f4", 3, 5), (version, 0))
    np.save(folder / "records.npy", np.zeros(2, [("a", "f4"), ("b", "i2", (2,))]))
    np.save(folder / "objects.npy", np.array([{}], object))
    np.save(folder / "large-integers.npy", np.array([2**53 + 1, 5], "i8"))


def tiff_layouts(folder: Path) -> None:
    layouts: dict[str, tuple[str, dict[str, Any]]] = {
        "plain": ("u2", {}),
        "strips": ("u2", {"rowsperstrip": 4, "byteorder": ">"}),
        "bigtiff": ("i2", {"bigtiff": True}),
        "bigtiff-big-endian": ("f4", {"bigtiff": True, "byteorder": ">"}),
        "tiled": ("u2", {"tile": (16, 16)}),
        "tiled-deflate": ("i4", {"tile": (16, 16), "compression": "zlib", "predictor": 2, "byteorder": ">"}),
        "lzw": ("u2", {"compression": "lzw", "predictor": 2, "rowsperstrip": 5}),
        "packbits": ("i1", {"compression": "packbits"}),
        "float-predictor": ("f4", {"compression": "zlib", "predictor": 3}),
        "float-predictor-big-endian": ("f8", {"compression": "lzw", "predictor": 3, "byteorder": ">"}),
        "half": ("f2", {"compression": "zlib", "predictor": 3}),
        "unsigned": ("u4", {"compression": "zlib"}),
        "complex": ("c8", {"compression": "zlib", "byteorder": ">"}),
        "mask": ("?", {}),
        "truncated-shape": ("u1", {"truncate": True}),
        "zstandard": ("u1", {"compression": "zstd"}),
    }
    for name, (dtype, how) in layouts.items():
        tifffile.imwrite(folder / f"{name}.tif", pattern(dtype, *STACK), photometric="minisblack", **how)
    tifffile.imwrite(folder / "twelve-bit.tif", pattern("u2", 5, 7) >> 4, bitspersample=12)
    expect(folder / "twelve-bit.tif", pattern("u2", 5, 7) >> 4)

    # Enough codes to fill LZW's table several times, and runs that use a code as soon as it is made.
    long = pattern("u2", 90, 100)
    long[30:40] = 7
    Image.fromarray(long).save(folder / "lzw-long.tif", compression="tiff_lzw")
    Image.fromarray(long).save(folder / "packbits-long.tif", compression="packbits")
    expect(folder / "long", long)


def tiff_colours(folder: Path) -> None:
    colour = pattern("u1", 19, 21, 3)
    tifffile.imwrite(folder / "rgb.tif", colour, compression="lzw", predictor=2)
    tifffile.imwrite(
        folder / "rgb-planar.tif", np.moveaxis(colour, 2, 0), photometric="rgb", planarconfig="separate", tile=(16, 16)
    )
    tifffile.imwrite(folder / "rgba.tif", pattern("u2", 5, 7, 4), photometric="rgb", extrasamples=["unassalpha"], byteorder=">")
    tifffile.imwrite(folder / "bands.tif", pattern("u1", 5, 6, 7), photometric="minisblack", planarconfig="separate")
    Image.fromarray(colour).convert("CMYK").crop((0, 0, 2, 2)).save(folder / "cmyk.tif")
    palette = Image.fromarray(colour).quantize(16)
    palette.save(folder / "palette.tif")
    expect(folder / "palette.tif", palette.convert("RGB"))
    Image.fromarray(smooth()).save(folder / "jpeg-rgb.tif", compression="jpeg", strip_size=1920)
    tifffile.imwrite(folder / "jpeg-ycbcr.tif", smooth()[:16, :32], compression="jpeg", tile=(16, 16))
    tifffile.imwrite(folder / "jpeg-grey.tif", smooth()[..., 0], compression="jpeg", rowsperstrip=16)
    for name in ("jpeg-rgb.tif", "jpeg-ycbcr.tif", "jpeg-grey.tif"):
        expect(folder / name, tifffile.imread(folder / name))


def tiff_stacks(folder: Path) -> None:
    cells = pattern("u2", 2, 3, 2, 4, 5)
    about = {"axes": "TZCYX", "spacing": 300, "unit": "nm", "finterval": 1.5, "tunit": "min", "Labels": ["DAPI", "GFP µ"] * 6}
    for name, truncate in (("imagej", False), ("imagej-one-directory", True)):
        tifffile.imwrite(
            folder / f"{name}.tif",
            cells,
            imagej=True,
            byteorder=">",
            truncate=truncate,
            resolution=(1 / 125, 1 / 250),
            metadata=about,
        )
    table = np.zeros((3, 256), "u2")
    table[1] = np.arange(256) * 257
    tifffile.imwrite(folder / "imagej-lookup.tif", pattern("u1", 4, 5), imagej=True, colormap=table)
    ome = {
        "axes": "TCZYX", "PhysicalSizeX": 0.125, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 300, "PhysicalSizeZUnit": "nm",
        "TimeIncrement": 90, "Channel": {"Name": ["DAPI", "GFP µ", "<a & b>"]},
    }  # fmt: skip
    tifffile.imwrite(folder / "cells.ome.tif", cells, metadata=ome)
    tifffile.imwrite(folder / "rgb.ome.tif", pattern("u1", 2, 4, 5, 3), photometric="rgb", metadata={"axes": "TYXS"})
    tifffile.imwrite(folder / "named-axes.tif", cells[0], photometric="minisblack", metadata={"axes": "CTYX"})
    tifffile.imwrite(folder / "dots-per-inch.tif", cells[0, 0, 0], resolution=(300, 300), resolutionunit="inch")
    tifffile.imwrite(folder / "centimetres.tif", cells[0, 0], resolution=(20000, 20000), resolutionunit="centimeter")
    for name, kind in (("thumbnail", 1), ("unequal", 0)):
        with tifffile.TiffWriter(folder / f"{name}.tif") as writer:
            writer.write(pattern("u1", 2, 2), subfiletype=kind, metadata=None)
            writer.write(pattern("u1", 4, 5), metadata=None)

    # The planes in reverse order; then the same as one file of a set, which holds the second channel.
    for name, channels, others in (("shuffled", 1, ""), ("part", 2, '<TiffData FirstC="0"><UUID>urn:uuid:2</UUID></TiffData>')):
        planes = "".join(f'<TiffData IFD="{2 - z}" FirstZ="{z}" FirstC="{channels - 1}"/>' for z in range(3))
        xml = (
            '<?xml version="1.0"?><OME UUID="urn:uuid:1" xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">'
            '<Image ID="Image:0"><Pixels DimensionOrder="XYZCT" Type="uint8" SizeX="5" SizeY="4" SizeZ="3" '
            f'SizeC="{channels}" SizeT="1">{others}{planes}</Pixels></Image></OME>'
        )
        tifffile.imwrite(
            folder / f"{name}.ome.tif", pattern("u1", 3, 4, 5)[::-1], photometric="minisblack", description=xml, metadata=None
        )

    xml = (
        '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Instrument ID="Instrument:0">'
        '<Objective ID="Objective:0" LensNA="0.3" Immersion="Air"/><Objective ID="Objective:1" LensNA="1.2" Immersion="Water"/>'
        '</Instrument><Image ID="Image:0"><ObjectiveSettings ID="Objective:1"/><Pixels DimensionOrder="XYCZT" Type="uint8" '
        'SizeX="5" SizeY="4" SizeZ="1" SizeC="2" SizeT="1" PhysicalSizeX="0.1" PhysicalSizeY="0.1">'
        '<Channel EmissionWavelength="461" ExcitationWavelength="405"/>'
        '<Channel EmissionWavelength="0.625" EmissionWavelengthUnit="&#181;m"/><TiffData/></Pixels></Image></OME>'
    )
    tifffile.imwrite(folder / "optics.ome.tif", pattern("u1", 2, 4, 5), photometric="minisblack", description=xml, metadata=None)


def hdf5_files(folder: Path) -> None:
    with h5py.File(folder / "types.h5", "w", libver=("v110", "v110")) as file:
        for code in TYPES:
            file[np.dtype(code).name] = pattern(code, 3, 5)
            file[np.dtype(code).name + "-big"] = pattern(">" + code, 3, 5)
    for name, version in (("layouts", "earliest"), ("layouts-new", "v110")):
        with h5py.File(folder / f"{name}.h5", "w", libver=(version, "v110")) as file:
            values = pattern(">u2", 3, 7, 9)
            layouts: dict[str, dict[str, Any]] = {
                "plain": {},
                "gzip": {"compression": "gzip", "shuffle": True, "fletcher32": True},
                "fletcher": {"fletcher32": True},
                "growing": {"maxshape": (None, 7, 12)},
                "roomy": {"maxshape": (5, 20, 12)},
                "widening": {"maxshape": (3, None, 9)},
                "growing-twice": {"maxshape": (None, None, 9), "compression": "gzip"},
            }
            for layout, how in layouts.items():
                file.create_dataset(layout, data=values, chunks=(2, 4, 5), **how)

            # LZF skips the chunks that it cannot shrink, and says so in their filter mask.
            mixed = np.concatenate([np.random.default_rng(1).integers(0, 65536, 64), np.arange(128) // 16]).astype("u2")
            file.create_dataset("lzf", data=mixed, chunks=(64,), compression="lzf", shuffle=True)
            assert [file["lzf"].id.get_chunk_info(n).filter_mask for n in range(3)] == [2, 0, 0]
            file.create_dataset("sparse", (6,), "f4", chunks=(2,), fillvalue=-1.5)[2:4] = 8
            file.create_dataset("scale-offset", data=mixed, scaleoffset=0)
    expect(folder / "lzf", mixed)
    with h5py.File(folder / "version2.h5", "w", libver="v200") as file:
        file.create_dataset("data", data=mixed, compression="gzip")
    with h5py.File(folder / "one.h5", "w", userblock_size=512) as file:
        file["title"] = "a scan"
        dataset = file.create_dataset("scan/data", data=pattern("f4", 2, 4, 5), compression="gzip")
        dataset.attrs["element_size_um"] = np.array([2, 0.5, 0.25], "f4")
        file["scan/again"] = file["scan"]


def png_chunk(name: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def deep_png(path: Path, values: NDArray[Any], *, interlaced: bool = False, rows_missing: int = 0) -> None:
    """Pillow writes neither 16-bit colour nor interlacing."""
    height, width, samples = values.shape
    passes = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]
    parts = [values[y::down, x::across] for y, x, down, across in passes] if interlaced else [values[: height - rows_missing]]
    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for part in parts for row in part if row.size)
    header = struct.pack(">IIBBBBB", width, height, 16, {2: 4, 3: 2, 4: 6}[samples], 0, 0, interlaced)
    chunks = png_chunk(b"IHDR", header) + png_chunk(b"IDAT", zlib.compress(rows)) + png_chunk(b"IEND", b"")
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunks)


def pictures(folder: Path) -> None:
    colour, lossy = Image.fromarray(pattern("u1", 5, 7, 3)), Image.fromarray(smooth())
    grey, rgba = Image.fromarray(pattern("u1", 5, 7)), Image.fromarray(pattern("u1", 5, 7, 4))
    for extension in ("png", "bmp"):
        colour.save(folder / f"rgb.{extension}")
        grey.save(folder / f"grey.{extension}")
    colour.save(folder / "rgb.webp", lossless=True)
    rgba.save(folder / "rgba.webp", lossless=True, exact=True)
    rgba.save(folder / "rgba.png")
    Image.fromarray(pattern("u1", 5, 7, 2)).save(folder / "grey-alpha.png")
    Image.fromarray(pattern("u2", 5, 7)).save(folder / "deep.png")
    deep_png(folder / "deep-interlaced.png", pattern("u2", 3, 5, 3), interlaced=True)
    deep_png(folder / "narrow-interlaced.png", pattern("u2", 5, 3, 3), interlaced=True)
    Image.fromarray(pattern("u2", 1, 3)).save(folder / "deep-keyed.png", transparency=int(pattern("u2", 3)[1]))
    deep_png(folder / "deep-rgba.png", pattern("u2", 5, 7, 4))
    deep_png(folder / "deep-grey-alpha.png", pattern("u2", 5, 7, 2))
    deep_png(folder / "short.png", pattern("u2", 5, 7, 3), rows_missing=1)
    colour.save(folder / "animated.png", save_all=True, append_images=[colour.rotate(180)])

    exif = Image.Exif()
    exif[0x010F], exif[0x0112] = "A camera maker", 6
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    (folder / "srgb.icc").write_bytes(profile)
    decoded: dict[str, tuple[Image.Image, str, dict[str, Any]]] = {
        "palette.png": (colour.quantize(9), "RGB", {}),
        "palette.bmp": (colour.quantize(9), "RGB", {}),
        "palette-alpha.png": (colour.quantize(9), "RGBA", {"transparency": 2}),
        "one-bit.png": (grey.convert("1"), "L", {}),
        "rgb.jpg": (lossy, "RGB", {"quality": 95, "subsampling": 0}),
        "progressive.jpg": (lossy, "RGB", {"quality": 95, "progressive": True}),
        "grey.jpg": (lossy.convert("L"), "L", {}),
        "cmyk.jpg": (Image.merge("CMYK", [*lossy.split(), lossy.convert("L")]), "RGB", {"quality": 95}),
        "lossy.webp": (lossy, "RGB", {}),
        "tagged.jpg": (lossy, "RGB", {"subsampling": 0, "exif": exif.tobytes(), "icc_profile": profile}),
        "tagged.png": (colour, "RGB", {"exif": exif.tobytes(), "icc_profile": profile}),
        "tagged.webp": (colour, "RGB", {"lossless": True, "exif": exif.tobytes(), "icc_profile": profile}),
    }
    for orientation in (2, 3, 4, 5, 7, 8):
        exif[0x0112], exif.endian = orientation, "<>"[orientation % 2]
        decoded[f"orientation{orientation}.png"] = (grey, "L", {"exif": exif.tobytes()})
    for name, (picture, mode, how) in decoded.items():
        picture.save(folder / name, **how)
        expect(folder / name, ImageOps.exif_transpose(Image.open(folder / name)).convert(mode))


def large_pieces(folder: Path) -> None:
    """Files of a few kilobytes that decode to megabytes at once. Each value is its row's number, modulo 256."""
    rows = np.repeat(np.arange(2048) % 256, 1024).reshape(2048, 1024).astype(np.uint8)
    tifffile.imwrite(folder / "strip.tif", rows.astype("f4"), compression="zlib", rowsperstrip=2048)
    with h5py.File(folder / "chunk.h5", "w") as file:
        file.create_dataset("data", data=rows.astype("f4"), chunks=rows.shape, compression="gzip", shuffle=True)
    flat, exif = Image.new("RGB", (1024, 1024), (40, 90, 200)), Image.Exif()
    exif[0x112] = 6
    flat.save(folder / "progressive.jpg", progressive=True, subsampling=0, exif=exif)
    flat.putalpha(100)
    flat.save(folder / "lossy.webp")


def main() -> None:
    shutil.rmtree(FIXTURES, ignore_errors=True)
    groups = {
        "numpy": [numpy_files],
        "tiff": [tiff_layouts, tiff_colours, tiff_stacks],
        "hdf5": [hdf5_files],
        "pictures": [pictures],
        "large": [large_pieces],
    }
    for name, writers in groups.items():
        (FIXTURES / name).mkdir(parents=True)
        for write in writers:
            write(FIXTURES / name)


if __name__ == "__main__":
    main()
