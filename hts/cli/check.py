"""`hts check`."""

import json
from typing import Annotated, Any

import typer

from hts.cli.flags import Config, Data, read_data, with_flags
from hts.options.reading import ReadOptions
from hts.options.requests import CheckRequest


@with_flags(ReadOptions, CheckRequest)
def check(
    data: Data,
    config: Config = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the facts as JSON.")] = False,
    **options: Any,
) -> None:
    """Show how the data are read. Nothing is fitted."""
    from hts.api.check import check as check_inputs
    from hts.cli.check_view import check_facts, show_check

    demand = check_inputs(read_data(data, config, options), **options)
    if as_json:
        print(json.dumps(check_facts(demand), indent=2))
    else:
        show_check(demand)
