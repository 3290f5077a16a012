"""Put a report's files in its folder, and take away those of earlier reports."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from simulations.store.disk import remove_file, unwritable, write_file

LISTING = "report-files.txt"
_REMOVABLE = re.compile(r"(tables|figures|text)/\w[\w.-]*|performance\.csv")


def publish(folder: Path, contents: dict[str, bytes]) -> None:
    """Only files that the listing names are ever removed, so a user's own are safe beside them."""
    listing = folder / LISTING
    try:
        earlier = listing.read_text("utf-8", "replace").splitlines() if listing.exists() else []
        for name in filter(_REMOVABLE.fullmatch, set(earlier) - set(contents)):
            remove_file(folder / name)
    except OSError as error:
        raise unwritable(folder, error) from None
    write_file(listing, "".join(f"{name}\n" for name in sorted(contents)).encode())
    with ThreadPoolExecutor(8) as pool:  # each file waits for the disk, and they can wait together
        list(pool.map(write_file, (folder / name for name in contents), contents.values()))
