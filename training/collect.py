"""Gathers the photographs that docs/network-cards.md lists into one folder, and reduces the large ones.

python training/collect.py FOLDER PICTURE...
"""

import argparse
from pathlib import Path

from PIL import Image

LONGEST_SIDE = 1440


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("pictures", type=Path, nargs="+")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for file in options.pictures:
        picture = Image.open(file).convert("RGB")
        if max(picture.size) > LONGEST_SIDE:
            # Training reduces these again, which leaves nothing of so mild a compression.
            picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE), Image.Resampling.LANCZOS, reducing_gap=None)
            picture.save(options.folder / f"{file.stem}.jpg", quality=97, subsampling=0, optimize=True)
        else:
            picture.save(options.folder / f"{file.stem}.webp", lossless=True)


if __name__ == "__main__":
    main()
