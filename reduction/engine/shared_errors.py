"""Which errors several runs have in common, because they were made on the same instruments.

Each source of error in each run gets a key, and equal keys are one error. Two runs are taken to be of one bench if
more than half of the channels that they read are defined alike. Then each such channel is one instrument, and each
constant that is written alike is one size. A design has no instruments, and shares only its constants.
"""

from collections.abc import Hashable, Sequence
from typing import Literal, get_args

from config.errors import InputError, suggest
from config.language import tr
from config.model.channels import Channel
from reduction.engine.reduced_runs import ReducedRun
from reduction.framework.values import Noise, SharedError, Source

Instruments = Literal["auto", "same", "different"]


def instruments_from(word: str) -> Instruments:
    """Checks the user's word for which instruments the runs were made on."""
    choices: tuple[Instruments, ...] = get_args(Instruments)
    for choice in choices:
        if word == choice:
            return choice
    raise InputError(tr('The instruments cannot be "{word}". {remedy}', word=word, remedy=suggest(str(word), choices)))


def error_keys(runs: Sequence[ReducedRun], instruments: Instruments = "auto") -> list[dict[str, Hashable]]:
    """For each run, the key of each of its sources of error, by its name in the budget.

    With "same", channels of one name are one instrument however they are defined. With "different", nothing is shared.
    """
    measured = [run for run in runs if _channels(run)]
    benches: dict[ReducedRun, ReducedRun] = {}
    for run in measured:
        alike = (other for other in benches.values() if instruments == "same" or _are_one_bench(run, other))
        benches[run] = next(alike, run)
    of_designs = measured[0] if measured else None
    return [
        _keys(run, run if instruments == "different" else benches.get(run, of_designs), instruments) for run in runs
    ]


def _keys(run: ReducedRun, bench: ReducedRun | None, instruments: Instruments) -> dict[str, Hashable]:
    # A source that several analyses use may have a name in each.
    by_source: dict[Source, Hashable] = {}
    for name, source in run.sources.items():
        if isinstance(source, Noise):  # no two runs have the same
            by_source[source] = (run, name)
        is_known_by_name = instruments == "same" and isinstance(source, str | SharedError)
        by_source.setdefault(source, (bench, name, None if is_known_by_name else _definition(run, source)))
    return {name: by_source[source] for name, source in run.sources.items()}


def _are_one_bench(run: ReducedRun, other: ReducedRun) -> bool:
    own = _channels(run)
    others = _channels(other)
    alike = sum(own[name] == others.get(name) for name in own)
    return run.simulation == other.simulation and 2 * alike > max(len(own), len(others))


def _channels(run: ReducedRun) -> dict[str, Hashable]:
    """The definition of each channel that the run's analyses read."""
    return {name: _definition(run, source) for name, source in run.sources.items() if isinstance(source, str)}


def _definition(run: ReducedRun, source: Source) -> Hashable:
    """All that would change if the instrument were replaced or calibrated again, or the size measured again."""
    assert run.rig
    channels = run.rig.channels
    if isinstance(source, str):
        return _instrument(channels[source])
    if isinstance(source, SharedError):
        calibrations = [channel.calibration for channel in channels.values()]
        return frozenset(repr(one) for one in calibrations if one and one.shared == source.name)
    return source.value, source.gauge, source.error


def _instrument(channel: Channel) -> Hashable:
    return channel.source, channel.own_error, channel.shared_error, repr(channel.signal), repr(channel.calibration)
