"""Files that hold named vectors in place of rows: LabVIEW's TDMS, and MATLAB's. Each vector becomes a column."""

import itertools
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from config.diagnostics import log_fault
from config.errors import LogError
from config.interfaces import worded
from config.language import tr
from reduction.logs.notices import Notices
from reduction.logs.sources.grids import MAX_CELLS, Grid, filled_sheets, named_sheet, note_unread_sheets, quoted
from reduction.logs.sources.source import Source
from reduction.logs.sources.workbooks import check_size

_MOST_NAMED = 8  # of the variables that a notice lists
_DEEPEST = 4  # structures within structures
_MATLAB_REMEDY = tr("In MATLAB, save plain vectors with save(name, '-v7'), or use writetable.")


def open_tdms(path: Path, group: str | int | None, notices: Notices) -> Source:
    """One group of a TDMS file, chosen as a sheet is. A waveform's start and increment give the time."""
    import nptdms

    check_size(path)
    try:
        file = nptdms.TdmsFile.read(path)
        groups = {found.name: [channel for channel in found.channels() if len(channel)] for found in file.groups()}
        if group is None:
            filled = filled_sheets(path, list(groups), lambda name: bool(groups[name]))
            name = filled[0]
            note_unread_sheets([name], filled, notices)
        else:
            name = named_sheet(path, list(groups), group)
        columns = [(_tdms_heading(channel), _python_values(channel[:])) for channel in groups[name]]
    except LogError:
        raise
    except Exception as error:  # npTDMS has no error of its own, so a bad file cannot be told from a fault
        log_fault(f"Reading the TDMS file {path.name}", error)
        raise LogError(
            tr("{path}: cannot read the TDMS file: {error}. Export it as CSV.", path=path, error=error)
        ) from None
    properties = [channel.properties for channel in groups[name]]
    timings = {(stated.get("wf_increment"), stated.get("wf_start_offset")) for stated in properties}
    if len(timings) > 1:
        raise LogError(
            tr(
                '{path}: the channels of "{name}" differ in their timing. Export them as separate files.',
                path=path,
                name=name,
            )
        )
    increment = properties[0].get("wf_increment") if properties else None
    if increment:
        seconds = np.arange(max(len(cells) for _, cells in columns)) * float(increment)
        start = properties[0].get("wf_start_time")
        if start is not None and start > np.datetime64("1971"):  # LabVIEW's zero is 1904, and means none
            instants = start + np.round(seconds * 1e6).astype("timedelta64[us]")
            columns.insert(0, ("time", [f"{instant.isoformat()}Z" for instant in _python_values(instants)]))
        else:
            columns.insert(0, ("elapsed [s]", seconds.tolist()))
    return _as_columns(path, tr('TDMS, group "{name}"', name=name), columns)


def _tdms_heading(channel: Any) -> str:
    unit = channel.properties.get("unit_string")
    return f"{channel.name} [{unit}]" if unit else str(channel.name)


def open_matlab(path: Path, variable: str | int | None, notices: Notices) -> Source:
    """The vectors of one length in a MATLAB file: that of `variable`, or else the one that holds most numbers."""
    arrays = dict(_variables(_load_matlab(path)))
    series = {name: array for name, array in arrays.items() if array is not None}
    if not series:
        raise LogError(
            tr(
                "{path}: it holds no vectors of numbers; tables and objects cannot be read. {matlab_remedy}",
                path=path,
                matlab_remedy=_MATLAB_REMEDY,
            )
        )
    if variable is None:
        numbers = Counter[int]()
        for array in series.values():
            numbers[len(array)] += array.size
        length = max(numbers, key=lambda rows: (rows > 1, numbers[rows]))
    else:
        length = len(series[named_sheet(path, list(series), variable)])
    read = {name: array for name, array in series.items() if len(array) == length}
    if others := [name for name in arrays if name not in read]:
        notices.add(
            worded(
                tr(
                    "Only the vectors of {length:,} numbers were read, not {others}{more}. For another length, name "
                    "one of its vectors with sheet in [log], or --sheet.",
                    length=length,
                    others=quoted(others[:_MOST_NAMED]),
                    more=tr(" and others") if len(others) > _MOST_NAMED else "",
                ),
                tr(
                    "Only the vectors of {length:,} numbers were read, not {others}{more}. For another length, name "
                    "one of its vectors with sheet in [log].",
                    length=length,
                    others=quoted(others[:_MOST_NAMED]),
                    more=tr(" and others") if len(others) > _MOST_NAMED else "",
                ),
            )
        )
    columns = [
        (name if array.shape[1] == 1 else f"{name}_{at}", _python_values(values))
        for name, array in read.items()
        for at, values in enumerate(array.T, start=1)
    ]
    return _as_columns(path, tr("MATLAB file"), columns)


def _load_matlab(path: Path) -> dict[str, Any]:
    import scipy.io

    check_size(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            loaded: dict[str, Any] = scipy.io.loadmat(str(path), appendmat=False, simplify_cells=True)
    except NotImplementedError:
        raise LogError(
            tr("{path}: MATLAB's format 7.3 cannot be read. {matlab_remedy}", path=path, matlab_remedy=_MATLAB_REMEDY)
        ) from None
    except Exception as error:  # scipy raises all kinds for a damaged file
        raise LogError(
            tr(
                "{path}: cannot read the MATLAB file: {error}. {matlab_remedy}",
                path=path,
                error=error,
                matlab_remedy=_MATLAB_REMEDY,
            )
        ) from None
    return {name: value for name, value in loaded.items() if not name.startswith("__")}


def _variables(structure: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, NDArray[Any] | None]]:
    """Each variable or field, with its real numbers as columns if it has any. A matrix's longer side is its rows."""
    for name, value in structure.items():
        if isinstance(value, dict) and prefix.count(".") < _DEEPEST:
            yield from _variables(value, f"{prefix}{name}.")
            continue
        array = np.atleast_2d(value if isinstance(value, np.ndarray | int | float) else [])
        if array.dtype.kind not in "fiub" or array.ndim > 2 or not 0 < array.size <= MAX_CELLS:
            yield prefix + name, None
        else:
            yield prefix + name, array.T if array.shape[1] > array.shape[0] else array


def _as_columns(path: Path, description: str, columns: Sequence[tuple[str, list[Any]]]) -> Source:
    headed_columns = ([heading, *cells] for heading, cells in columns)
    return Grid(path, description, list(itertools.zip_longest(*headed_columns, fillvalue="")))


def _python_values(values: Any) -> list[Any]:
    if values.dtype == np.float32:
        return list(values.astype(str).astype(float).tolist())  # 0.1, not 0.10000000149
    if values.dtype.kind == "M":
        values = values.astype("datetime64[us]")  # a finer unit would become an integer
    return list(values.tolist())
