"""A series' labels as one `unique_id`, as hierarchicalforecast's `aggregate` joins them."""

import re
from collections.abc import Iterable

ROOT = "total"


def join_id(labels: Iterable[str]) -> str:
    """A `/` within a label is written `%2F`, and a `%` that would be taken for such an escape is `%25`."""
    return "/".join(re.sub("%(?=2F|25)", "%25", label).replace("/", "%2F") for label in labels)


def split_id(joined: str) -> list[str]:
    return [part.replace("%2F", "/").replace("%25", "%") for part in joined.split("/")]
