"""`hts check`."""

import json
from dataclasses import asdict
from typing import Annotated, Any

import typer

from hts.cli.flags import Config, Data, FailOnWarning, exit_if_warned, read_data, with_flags
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.options.requests import CheckRequest


@with_flags(ReadOptions, CheckRequest)
def check(
    data: Data,
    config: Config = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the facts as JSON.")] = False,
    fail_on_warning: FailOnWarning = False,
    **options: Any,
) -> None:
    """Show how the data are read, and what in them is suspect. Nothing is fitted."""
    from hts.api.check import check as check_inputs
    from hts.cli.check_view import show_check

    try:
        checked = check_inputs(read_data(data, config, options), **options)
    except InputError as error:
        if as_json:
            print(json.dumps({"error": str(error), "question": error.question and asdict(error.question)}, indent=2))
        raise
    if as_json:
        print(json.dumps(checked.facts(), indent=2))
    else:
        show_check(checked)
    exit_if_warned(checked.demand.notes, fail_on_warning)
