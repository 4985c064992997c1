"""Reading files however they were saved, and writing them atomically."""

import codecs
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from mcmaint.code_pages import guess_code_page
from mcmaint.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_OUTPUTS: ContextVar[Sequence[tuple[str, Path]]] = ContextVar("outputs", default=())


class _WouldOverwrite(Exception):
    """No InputError, so that readers do not reword it as a fault of their file."""


@contextmanager
def writing_to(outputs: Sequence[tuple[str, Path]]) -> Iterator[None]:
    """Inside, reading a file that one of these options is to write is an error, whoever named it and however."""
    token = _OUTPUTS.set([*_OUTPUTS.get(), *outputs])
    try:
        yield
    except _WouldOverwrite as error:
        raise InputError(str(error)) from None
    finally:
        _OUTPUTS.reset(token)


def _refuse_if_output(file: BinaryIO) -> None:
    for option, path in _OUTPUTS.get():
        with suppress(OSError):  # a new file, or a stream that is no file
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                raise _WouldOverwrite(f"{option}: '{path}' is an input, and would be overwritten; choose another name")


def display_name(path: str | os.PathLike[str]) -> str:
    """What messages call a file."""
    return "standard input" if str(path) == "-" else str(path)


def read_bytes(path: str | os.PathLike[str], megabytes: int) -> bytes:
    """The bytes of a file, or of standard input for `-`."""
    limit = megabytes * 1_000_000
    try:
        if str(path) == "-":
            _refuse_if_output(sys.stdin.buffer)
            raw = sys.stdin.buffer.read(limit + 1)
        else:
            with open(path, "rb") as file:
                _refuse_if_output(file)
                raw = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        # Between double quotes, TOML reads the \n of "data\new.csv" as a line break.
        backslashes = os.sep == "/" and "\\" in str(path) or not str(path).isprintable()
        fix = "write its backslashes as forward slashes (/)" if backslashes else "check the path"
        raise InputError(f"{path}: cannot be read ({reason}); {fix}") from None
    if len(raw) > limit:
        raise InputError(f"{display_name(path)}: is over the limit of {megabytes} MB; split it")
    return raw


def decode(raw: bytes, name: str | None, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with Unix line ends, and the code page if one had to be guessed."""
    guessed, subject = None, f"{name}: " if name else ""
    try:
        text = raw.decode(encoding or _unicode_form(raw))
    except LookupError:
        raise InputError(f"--encoding: '{encoding}' is not known; use a name such as cp1250 or utf-8") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{subject}is not {encoding} text; change or drop --encoding") from None
        guessed = guess_code_page(raw)
        text = raw.decode(guessed, errors="replace")
    if "\0" in text:
        raise InputError(f"{subject}is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), guessed


def _unicode_form(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def check_writable(path: Path) -> None:
    """Refuse a path that `write_atomically` would fail on, before any work is done."""
    try:
        with suppress(FileNotFoundError):
            path.stat()  # fails on a loop of links, which the tests below would take for a new file
        if path.is_dir():
            raise InputError(f"{path}: is a folder; give a file name")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: is read-only; choose another name")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not an ordinary file; choose another name")
        draft = _draft_of(path)
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Replace the file whole or not at all, keeping its permissions and any link to it."""
    draft = _draft_of(path)
    try:
        with open(draft, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        draft.unlink(missing_ok=True)


def _draft_of(path: Path) -> Path:
    return path.resolve().with_name(f".mcmaint-{os.getpid()}.tmp")


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written ({error.strerror}); choose an existing folder that you may write to")
