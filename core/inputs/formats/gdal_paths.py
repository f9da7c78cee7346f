"""Gives GDAL's Python libraries a path that they cannot mistake for an address in an archive.

pyogrio and geopandas take what stands before a "!" for a ZIP file, and drop what follows a ";".
"""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...common.file_locks import temporary_folder


@contextmanager
def gdal_path(path: Path) -> Iterator[Path]:
    """Yield a path by which to read or write the file `path`, valid until the block ends.

    Nearly always that is `path` itself. Otherwise it leads through a link in a temporary folder,
    or, where the system allows no link, to a copy whose changes are copied back.
    """
    if not _is_mistaken(path):
        yield path
        return
    path = path.absolute()
    with temporary_folder() as scratch:
        folder = scratch / "folder"
        if not _is_mistaken(scratch / path.name) and _link(folder, path.parent):
            yield folder / path.name
            return
        folder.mkdir()
        stem = re.sub(r"[!;]", "_", path.stem)
        # A format such as the shapefile has several files, which differ only in their extension.
        for file in path.parent.iterdir():
            stand_in = folder / (stem + file.name[len(path.stem) :])
            if file.name.startswith(f"{path.stem}.") and not _link(stand_in, file):
                (shutil.copytree if file.is_dir() else shutil.copy2)(file, stand_in)
        before = {file: file.stat().st_mtime_ns for file in folder.iterdir()}
        yield folder / (stem + path.suffix)
        for file in folder.iterdir():
            is_changed = file.stat().st_mtime_ns != before.get(file)
            if is_changed and file.is_file() and not file.is_symlink():
                shutil.copyfile(file, path.with_name(path.stem + file.name[len(stem) :]))


def _is_mistaken(path: Path) -> bool:
    if re.match(r"[A-Za-z]:", str(path)):  # after a drive letter, they look only for this
        return ".zip!" in str(path)
    return "!" in str(path) or ";" in path.name


def _link(link: Path, target: Path) -> bool:
    """Make a symbolic link, and return whether that was allowed. On Windows it seldom is."""
    try:
        link.symlink_to(target, target_is_directory=target.is_dir())
    except OSError:
        return False
    return True
