"""Holding an analysis to what it declares, so that a slip in it is an error and never a wrong or missing number."""

import re
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import get_args

import numpy as np

from config.errors import HeatbenchError, suggest
from config.units.unit import UnitError, parse_unit
from reduction.framework.analysis import Analysis, Arrays, Outcome, Result
from reduction.framework.faults import AnalysisError
from reduction.framework.flags import concerns_measurement, with_shared_flags
from reduction.framework.schematic import Carried, Pipe, Probe

_ALIKE = 1e-3  # of a result, since properties are interpolated for many rows and looked up for one
_NOTHING = 1e-5
_FLAG = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
_RESULT = re.compile(r"[^\W\d]\w*")


def check_declarations(analysis: Analysis) -> None:
    """Raises AnalysisError for a result, a flag or a probe that is wrongly declared."""
    subject = f"The {analysis.kind} analysis"
    results = analysis.results()
    for name, count in Counter(result.name for result in results).items():
        if count > 1 or name == "flags" or not _RESULT.fullmatch(name):
            raise AnalysisError(f'{subject} cannot have a result "{name}". Give each a name of its own, like T_wall.')
    for result in results:
        try:
            parse_unit(result.unit)
        except UnitError as error:
            raise AnalysisError(f"{subject} gives {result.name} a unit that is not known: {error}") from None
    for flag in analysis.flags():
        if not _FLAG.fullmatch(flag):
            raise AnalysisError(f'{subject} cannot have a flag "{flag}". Write it like "cold-wall".')
    for shape in analysis.schematic():
        if isinstance(shape, Pipe) and shape.carries not in get_args(Carried):
            raise AnalysisError(
                f'{subject} draws a pipe of "{shape.carries}". {suggest(shape.carries, get_args(Carried))}'
            )
        for key in shape.keys.split() if isinstance(shape, Probe) else ():
            _check_probe(analysis, key)


def _check_probe(analysis: Analysis, key: str) -> None:
    """Its inner keys may be absent, since a probe can name alternatives."""
    subject = f'The {analysis.kind} analysis draws a probe for "{key}"'
    first, *inner = key.split(".")
    keys = type(analysis).model_fields
    if first not in keys:
        raise AnalysisError(f"{subject}, which is no key. {suggest(first, keys)}")
    if "0" in inner:
        raise AnalysisError(f"{subject}, but a list's entries count from 1.")


def is_built_in(analysis: Analysis) -> bool:
    return type(analysis).__module__.startswith("reduction.")


@contextmanager
def naming_its_faults(analysis: Analysis) -> Iterator[None]:
    """Turns an exception in another package's analysis into an AnalysisError with the place in that package."""
    try:
        yield
    except HeatbenchError:
        raise
    except Exception as error:
        package = type(analysis).__module__.partition(".")[0]
        places = [
            f"{frame.f_code.co_filename}, line {line}"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if str(frame.f_globals.get("__name__")).partition(".")[0] == package
        ]
        if is_built_in(analysis) or not places:
            raise
        raise AnalysisError(f"The {analysis.kind} analysis failed in {places[-1]}: {error!r}") from error


def check_rows_are_separate(analysis: Analysis, among_others: Arrays, alone: Arrays, row: int) -> None:
    """Raises AnalysisError if a row's results depend on the other rows, as after a mean that lacks its axis."""
    for result in analysis.results():
        if result.name not in among_others or result.name not in alone:
            continue
        together = among_others[result.name]
        own = alone[result.name][0]
        known = np.abs(together[np.isfinite(together)])
        is_lost = np.isfinite(own) and not len(known)
        if is_lost or abs(together[row] - own) > _ALIKE * known.max(initial=0.0) + _NOTHING:
            raise AnalysisError(
                f"The {analysis.kind} analysis gives a row another {result.name} by itself than among other rows. "
                "Look for a mean, a sum or an any() that lacks axis=0."
            )


def check_outcome(analysis: Analysis, outcome: Outcome, results: Sequence[Result], rows: int) -> None:
    """Raises AnalysisError for an undeclared flag, or a declared result that is absent or of the wrong shape."""
    subject = f"The {analysis.kind} analysis"
    if not isinstance(outcome, Outcome):
        raise AnalysisError(f"{subject} must return an Outcome from compute and review.")
    known = with_shared_flags(analysis.flags())
    for flag, flagged in outcome.flags.items():
        if flag not in known and concerns_measurement(flag):
            raise AnalysisError(f'{subject} raises the flag "{flag}", but its flags() does not declare that.')
        if np.asarray(flagged).dtype != bool or np.shape(flagged) not in ((), (rows,)):
            raise AnalysisError(f'{subject} must give its flag "{flag}" as True or False for each row.')
    for result in results:
        if result.name not in outcome.values:
            if not result.optional:
                raise AnalysisError(f"{subject} declares {result.name}, but compute does not return it.")
        elif np.shape(outcome.values[result.name]) != (rows,):
            raise AnalysisError(f"{subject} must give {result.name} as an array with one number for each row.")
