"""The files of a run that are for people."""

from pathlib import Path

from hts.pipeline.run import Run


def write_documents(run: Run, folder: Path) -> None:
    """Write the documents that this kind of run has."""
