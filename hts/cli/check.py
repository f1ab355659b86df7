"""`hts check`."""

import json
from typing import Annotated, Any

import typer

from hts.cli.flags import Config, Data, read_data, with_flags
from hts.options.commands import CHECK, READ


@with_flags(READ + CHECK)
def check(
    data: Data,
    config: Config = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the facts as JSON.")] = False,
    **options: Any,
) -> None:
    """Show how the data are read. Nothing is fitted."""
    from hts.api.check import inspect_inputs
    from hts.cli.check_view import check_facts, show_check

    demand = inspect_inputs(read_data(data, config, options), options)
    if as_json:
        print(json.dumps(check_facts(demand), indent=2))
    else:
        show_check(demand)
