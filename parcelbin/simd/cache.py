"""The cache that keeps the machine code between runs.

Numba's own cache misses changes in the files that a function imports, and trusts a damaged file. It
also numbers its files in an index, which two machines on one disk can fill with each other's code.
Here a file is named by all that its code depends on, and starts with a checksum.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
import uuid
from collections.abc import Callable
from operator import attrgetter
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, registry, serialize, sigutils

from parcelbin.simd import pipeline

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^(?:from|import) parcelbin\.?([\w.]*)(?: import (\([^)]*|.*))?", re.M)
_VERSIONS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@functools.cache
def _imports(path: Path, package: Path) -> tuple[bytes, list[Path]]:
    """The text of a file, and the package's files that it imports."""
    text, found = path.read_bytes(), []
    for module, names in _IMPORT.findall(text):
        home = package.joinpath(*module.decode().split("."))
        for stem in (home, *(home / name for name in re.findall(r"\w+", names.decode()))):
            found += [stem.with_suffix(".py"), stem / "__init__.py"]
    return text, [one for one in found if one.is_file()]


def compiled_sources(path: Path, package: Path) -> dict[Path, bytes]:
    """A file and all that it imports, whose code and constants its machine code freezes."""
    waiting, found = [path], {}
    while waiting:
        if (path := waiting.pop()) not in found:
            found[path], imported = _imports(path, package)
            waiting += imported
    return dict(sorted(found.items()))


def numba_can_store_code() -> bool:
    """Whether Numba has the private parts with which `CodeCache` stores and restores code."""
    try:
        attrgetter("_reduce", "_rebuild", "codegen")(compiler.CompileResult)
        attrgetter("dumps")(serialize)
        generator = registry.cpu_target.target_context.codegen()
        attrgetter("magic_tuple")(generator)
        attrgetter("has_dynamic_globals")(type(generator.create_library("probe")))
        attrgetter("_cache.load_overload", "_cache.save_overload")(numba.njit(lambda: None))
    except AttributeError:
        return False
    return True


@functools.cache
def cache_folder() -> Path | None:
    """The folder for the machine code, or None if there can be none."""
    if not numba_can_store_code():
        return None
    chosen = os.environ.get("PARCELBIN_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    try:
        root = chosen or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = Path(root).absolute() / "parcelbin"
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder


def cache_is_writable() -> bool:
    if (folder := cache_folder()) is None:
        return False
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _described(kind: Any) -> Any:
    """A Numba type as text, with the order of a named tuple's fields, which its name leaves out."""
    if isinstance(kind, numba.types.BaseTuple):
        return str(kind), getattr(kind, "fields", ()), [_described(one) for one in kind]
    return str(kind)


def _checksum(name: str, content: bytes) -> bytes:
    """The hash of name and content, so that a whole file in the wrong place counts as damaged."""
    return hashlib.sha256(name.encode() + content).digest()


class CodeCache(caching.NullCache):
    """The machine code of one function, in a file for each signature, processor and pipeline.

    Neither the place nor the date of the sources counts, so all copies of the package share it.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._folder = None
        root = cache_folder()
        source = Path(function.__code__.co_filename)
        # What a closure holds is in no source file.
        if root and source.is_file() and not function.__closure__:
            sources = b"".join(compiled_sources(source, _PACKAGE).values())
            self._folder = root / hashlib.sha256(sources).hexdigest()[:16]

    def _file_name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        arguments, _ = sigutils.normalize_signature(signature)
        place = function.__module__, function.__code__.co_firstlineno
        processor = codegen.magic_tuple()  # the platform, and the processor's name and features
        tools = _VERSIONS, pipeline.USES_SAFE_PIPELINE
        key = repr((place, [_described(one) for one in arguments], processor, tools))
        digest = hashlib.sha256(key.encode()).hexdigest()[:24]
        return f"{Path(function.__code__.co_filename).stem}.{function.__name__}-{digest}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None if its file is absent or damaged."""
        if self._folder is None:
            return None
        context.refresh()
        name = self._file_name(signature, context.codegen())
        try:
            stored = (self._folder / name).read_bytes()
        except OSError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != _checksum(name, content):
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled function. A full or read-only disk only costs the next run time."""
        if self._folder is None or compiled.library.has_dynamic_globals:
            return  # Such globals are addresses, which hold in this process alone.
        name = self._file_name(signature, compiled.codegen)
        content = serialize.dumps(compiled._reduce())
        scratch = self._folder / f".{uuid.uuid4().hex}.partial"
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                scratch.write_bytes(_checksum(name, content) + content)
                scratch.replace(self._folder / name)
            finally:
                scratch.unlink(missing_ok=True)
