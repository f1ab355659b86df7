"""`hts demo`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hts.cli.crews import finish_crews
from hts.cli.flags import Out
from hts.cli.forecast import finish_forecast
from hts.cli.week import finish_week


class Service(StrEnum):
    ambulance = "ambulance"
    hospital = "hospital"
    clinics = "clinics"
    hourly = "hourly"
    crews = "crews"
    week = "week"


def demo(
    service: Annotated[Service, typer.Argument(help="The kind of service.")] = Service.ambulance,
    out: Out = Path("hts-demo"),
    seed: Annotated[int, typer.Option(help="Another seed makes another service.", min=0, metavar="N")] = 0,
) -> None:
    """Forecast a made-up service, just as a real one is."""
    from hts.api.crews import Crews
    from hts.api.demo import demo as run_demo
    from hts.api.demo import demo_week
    from hts.cli.terminal import progress_bars, results
    from hts.output.folder import require_replaceable

    if service is Service.week:
        with progress_bars() as progress:
            third = demo_week(out, seed, progress)
        finish_week(third)
        results().print(f"The data are made up. To see their layout, look in {out / 'extracts'}.", soft_wrap=True)
        return
    require_replaceable(out)
    with progress_bars() as progress:
        result = run_demo(service.value, seed, progress)
    if isinstance(result, Crews):
        finish_crews(result, out)
    else:
        finish_forecast(result, out)
    results().print(f"The data are made up. To see their layout, look in {out / 'input'}.", soft_wrap=True)
