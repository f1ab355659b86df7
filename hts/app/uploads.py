"""Files come as the bare body of a request, and go straight to disk."""

from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from hts.app.services import safe_name

MOST_BYTES = 4 * 10**9


async def receive_file(request: Request, scratch: Path) -> Path:
    path, size = scratch / safe_name(request.query_params.get("name", "")), 0
    _require_within_limit(int(request.headers.get("content-length", 0)))
    try:
        with path.open("wb") as file:
            async for chunk in request.stream():
                _require_within_limit(size := size + len(chunk))
                file.write(chunk)
    except ClientDisconnect:
        raise HTTPException(400, "The file did not arrive whole, and nothing was changed. Choose it again.") from None
    except OSError as error:
        raise HTTPException(507, f"The file could not be kept: {error.strerror}. Nothing was changed.") from None
    return path


def _require_within_limit(size: int) -> None:
    if size > MOST_BYTES:
        raise HTTPException(
            413, f"The file is over the limit of {MOST_BYTES / 1e9:g} GB. Export fewer columns, or counts by the hour."
        )
