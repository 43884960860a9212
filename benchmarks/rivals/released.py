"""The last release as a rival: its code from git history, on the libraries installed today."""

import compileall

from benchmarks.figures import note
from benchmarks.rig import Environment, Rig
from tests.support.releases import unpack_release

VERSION = "1.0.0"
RELEASED = f"version {VERSION}"


def released_code(rig: Rig) -> Environment | None:
    """What to add to an environment, so that the rig's commands run that release instead."""
    folder = unpack_release(VERSION, rig.folder)
    if folder is None:
        note(f"This checkout lacks the git history of {RELEASED}, so its rows are left out.")
        return None
    compileall.compile_dir(folder, quiet=2)
    return {"PYTHONPATH": str(folder)}
