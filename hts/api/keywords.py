"""The edge at which keywords and a job file become a typed request.

A public function's arguments are the fields of a dataclass that inherits its options from `hts.options`.
Editors and type checkers read them from there, so each is declared once.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast, get_args

from hts.api.result import Result
from hts.data.demand import Demand
from hts.errors import InputError, unknown_name
from hts.jobs.key_names import as_shown
from hts.options.declare import Option, Options
from hts.options.job import read_job
from hts.options.service import job_file_in

Arguments = ParamSpec("Arguments")
Call = TypeVar("Call", bound=Options)
Returned = TypeVar("Returned")


def takes(call: Callable[Arguments, Call]) -> Callable[[Callable[[Call], Returned]], Callable[Arguments, Returned]]:
    """Give a function of one `call` that dataclass's own arguments. A job file fills in those left out."""
    declared, signature = cast(type[Options], call).declarations(), inspect.signature(call)

    def decorate(function: Callable[[Call], Returned]) -> Callable[Arguments, Returned]:
        @wraps(function)
        def public(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            if unknown := [name for name in keywords if name not in signature.parameters]:
                raise unknown_name("option", unknown[0], signature.parameters)
            given = signature.bind(*positional, **keywords).arguments
            chosen = {name: value for name, value in given.items() if value is not None or name not in declared}
            job = {name: value for name, value in _job_of(given).items() if name in declared}
            returned = function(cast(Callable[..., Call], call)(**job | chosen))
            if isinstance(returned, Result):
                returned._run = as_shown(returned._run)
            return returned

        shown = [_as_given(each, declared.get(name)) for name, each in signature.parameters.items()]
        returned = function.__annotations__["return"]
        public.__signature__ = inspect.Signature(shown, return_annotation=returned)  # type: ignore[attr-defined]
        public.__annotations__ = {each.name: each.annotation for each in shown} | {"return": returned}
        return public

    return decorate


def _job_of(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options of the job file that is named, or that the demand was read with."""
    config = given.get("config") or job_file_in(given.get("source"))
    if "demand" in given:
        if not isinstance(demand := given["demand"], Demand):
            raise InputError(f"Expected the result of hts.read(), not a {type(demand).__name__}. Read it first.")
        config = config or demand.job
    return {} if config is None else read_job(config)


def _as_given(parameter: inspect.Parameter, option: Option[Any, Any] | None) -> inspect.Parameter:
    """For `help`: an option shows the type that it takes."""
    return parameter if option is None else parameter.replace(annotation=get_args(parameter.annotation)[0] | None)
