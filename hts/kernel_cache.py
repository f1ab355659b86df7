"""What numba needs before it can load a cached kernel."""

import os
import stat
import sys
import tempfile
from pathlib import Path


def provide_kernel_cache() -> None:
    """If none of numba's usual folders can be written, give it one among the temporary files.

    It refuses a kernel that it has nowhere to cache, as in a read-only install with no writable home.
    """
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (Path's raises with no home)
    usual = (
        os.environ.get("NUMBA_CACHE_DIR"),
        Path(__file__).with_name("numerics") / "__pycache__",
        Path(home, "numba"),
    )
    if any(folder and _writable(Path(folder)) for folder in usual):
        return
    os.environ["NUMBA_CACHE_DIR"] = str(_private_folder())
    if numba := sys.modules.get("numba"):
        numba.config.reload_config()


def set_up_numba() -> None:
    """Do now what numba does at the first call of any kernel, which takes far longer than to load one."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()


def _writable(folder: Path) -> bool:
    try:
        if not folder.is_absolute() and folder.parts[:1] == ("~",):
            return False
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _private_folder() -> Path:
    """The same one each time, so that kernels compile once. Cached code is run, so it must be ours alone."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"hts-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
            return folder
    return Path(tempfile.mkdtemp(prefix="hts-kernels-"))
