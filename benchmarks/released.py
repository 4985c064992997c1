"""Release 0.1.0 as a peer, unpacked from git."""

import subprocess
import tempfile
from functools import cache

from timing import HERE, Work, python

COMMIT = "dcb4667"


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.check_output(["git", "archive", COMMIT, "mcmaint"], cwd=HERE.parent)
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive, check=True)
    return folder


def released_python(*words: object) -> Work:
    return python(*words, PYTHONPATH=_folder().name)


def released_command(*words: object) -> Work:
    return released_python("-m", "mcmaint", *words)
