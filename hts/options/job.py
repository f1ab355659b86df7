"""Job files: any options, kept in TOML."""

import tomllib
from keyword import iskeyword
from pathlib import Path
from typing import Any

from hts.errors import InputError, unknown_name
from hts.options.requests import JOB

DECLARED = {name: each for request in JOB for name, each in request.declarations().items()}
"""Every key of a job file."""
_PACKAGE = Path(__file__).parents[1]
# A wheel carries the job files inside the package; a checkout keeps them beside it.
_SHIPPED = next(
    (folder for folder in (_PACKAGE / "hierarchies", _PACKAGE.parent / "hierarchies") if folder.is_dir()),
    _PACKAGE,
)


def job_path(config: str | Path) -> Path:
    """A file, or else the name of a job that ships with the package."""
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    if Path(config).is_file():
        return Path(config)
    if str(config) in shipped:
        return shipped[str(config)]
    if Path(config).suffix or len(Path(config).parts) > 1:
        raise InputError(f"The job file {config} does not exist. Check the path given to --config.")
    raise unknown_name("job", str(config), shipped)


def job_text(path: Path) -> str:
    raw = path.read_bytes()
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def read_job(config: str | Path) -> dict[str, Any]:
    """The job's options. Keys are the flags' names; files are found from the job file's folder."""
    path = job_path(config)
    try:
        written = tomllib.loads(job_text(path))
    except UnicodeDecodeError:
        raise InputError(f"The job file {path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"The job file {path} is not valid TOML: {error}. Write one option a line, with text in quotes, "
            'such as structure = "region/site".'
        ) from None

    if not written:
        raise InputError(
            f'The job file {path} sets no option. Add some, such as structure = "region/site", or leave out --config.'
        )

    job = {}
    for key, value in written.items():
        name = key.replace("-", "_") + "_" * iskeyword(key)
        if name not in DECLARED:
            raise InputError(f"{path}: {unknown_name('key', key, DECLARED)}")
        if name in job:
            raise InputError(f"{path} sets '{name}' twice. Remove one of the lines.")
        kind = DECLARED[name].kind
        is_file = isinstance(value, str) and (kind == "file" or (kind == "source" and bool(Path(value).suffix)))
        job[name] = path.parent / value if is_file else value
    try:
        for name, value in job.items():
            DECLARED[name].checked(value)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return job


def is_from_job(config: str | Path | None, name: str, value: Any) -> bool:
    """Whether the job file gave an option this checked value. Such a file serves every command, and keeps for years."""
    declared = next(request.declarations()[name] for request in JOB if name in request.declarations())
    return config is not None and declared.checked(read_job(config).get(name)) == value
