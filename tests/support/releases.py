"""The code of earlier releases, from git history, so that it can be run beside today's."""

import io
import subprocess
import tarfile

from tests.support.gateway import ROOT

RELEASES = {"1.0.0": "946ec5f859036fb642c24a63e493361c6db85f06"}


def unpack_release(version, folder):
    """The folder to put on PYTHONPATH, or None where the checkout lacks that history."""
    try:
        archive = subprocess.run(
            ["git", "archive", RELEASES[version], "app"], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / version, filter="data")
    return folder / version
