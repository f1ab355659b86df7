"""What `hts check` finds."""

from hts.api.keywords import takes
from hts.data.demand import Demand
from hts.jobs.check import Checked, run_check
from hts.options.requests import CheckRequest


class _Call(CheckRequest, kw_only=False):
    demand: Demand


@takes(_Call)
def check(call: _Call) -> Checked:
    return run_check(call.demand, CheckRequest.of(call))
