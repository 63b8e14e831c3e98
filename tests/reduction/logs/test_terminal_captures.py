"""Captures of what sketches print, which must open with the columns and units that the driver gives live."""

import numpy as np
import pytest

from config.errors import LogError
from config.lines.keys import LineKeys
from config.model.rig import LogSettings
from config.units.unit import parse_unit
from heatbench import load_rig
from reduction.logs.converting import clean_blocks, columns_of
from reduction.logs.log_reader import LogReader
from reduction.logs.log_table import LogTable
from tests.support.sketches import STYLES, amounts, lines_of, timed_lines

PUTTY = "=~=~=~=~=~=~=~=~=~=~=~= PuTTY log 2025.03.14 12:00:00 =~=~=~=~=~=~=~=~=~=~=~=\n"
CYCLES = 30


def plain(lines):
    return "".join(line for _, line in lines)


def stamped(lines):
    return "".join(f"12:{now // 60:02.0f}:{now % 60:06.3f} -> {line}" for now, line in lines)


def from_putty(lines):
    return (PUTTY + plain(lines)).replace("\n", "\r\n")


def opened(path, **keys):
    """The table, and each numeric column's values and unit by its name."""
    table = LogTable(path, LogSettings(), LineKeys.model_validate(keys))
    frames = list(clean_blocks(table))
    numeric = [column for column in columns_of(table) if column.is_numeric]
    return table, {c.name: (np.concatenate([frame[c.heading] for frame in frames]), c.unit) for c in numeric}


@pytest.mark.parametrize("saved", [plain, stamped, from_putty])
@pytest.mark.parametrize("style", [s for s in STYLES if s["outputs"]], ids=lambda style: style["source"].split()[0])
def test_every_style_opens_with_its_outputs(write, style, saved):
    path = write("capture.txt", saved(lines_of(style, CYCLES)))
    expected = amounts(style["outputs"])
    lacks_times = style.get("needs_times") and saved is not stamped
    if lacks_times:
        expected = {name: amount for name, amount in expected.items() if "." not in name}
    if not expected:
        with pytest.raises(LogError, match="nothing shows which is first"):
            opened(path)
        return
    table, columns = opened(path, **style.get("keys", {}))
    assert any("nothing shows which is first" in notice for notice in table.notices.sentences()) == bool(lacks_times)
    if all(
        name.replace(".", "").isdigit() for name in expected
    ):  # positions, which a table with no headings numbers in its own way
        columns = dict(zip(expected, columns.values(), strict=True))
    found = {name: (values.tolist(), unit) for name, (values, unit) in columns.items()}
    named = {"Temp C": parse_unit("degC"), "Temp F": parse_unit("degF")}  # as in any table's heading
    units = {name: next((unit for label, unit in named.items() if label in name), None) for name in expected}
    assert found == {name: ([number] * CYCLES, unit or units[name]) for name, (number, unit) in expected.items()}
    if saved is stamped:
        assert table.step == pytest.approx(style.get("period", 1), abs=2e-3)


def test_a_probe_lost_for_most_of_a_capture_leaves_its_cycles_empty(write):
    cycles = ["Temp C: 80.00\nTemp C: 25.00\n\n"] * 6 + ["Temp C: 25.00\n\n"] * 20
    table, columns = opened(write("capture.txt", "".join(cycles)))
    np.testing.assert_array_equal(columns["Temp C.1"][0], [80] * 6 + [np.nan] * 20)
    assert any('has 1 of "Temp C", not 2' in notice for notice in table.notices.sentences())


def test_stamps_tell_probes_apart_where_the_text_cannot(write):
    lines = timed_lines(["Temp C: 80.00\nTemp C: 25.00\n"] * 20)
    _, columns = opened(write("stamped.txt", stamped(lines)))
    assert {name: set(values) for name, (values, _) in columns.items()} == {"Temp C.1": {80}, "Temp C.2": {25}}
    with pytest.raises(LogError, match='several values seem to be printed as "Temp C"'):
        opened(write("plain.txt", plain(lines)))


def test_the_sketch_s_own_clock_is_the_time(write):
    lines = [f"2025/03/14 10:00:{5 * at:02}  Suhu: 2{at},5 *C\n" for at in range(6)]
    table, columns = opened(write("capture.txt", "".join(lines)))
    assert (table.step, columns["Suhu"][0].tolist()) == (5, [20.5, 21.5, 22.5, 23.5, 24.5, 25.5])


def test_a_long_capture_keeps_every_row_and_its_line(write):
    text = "".join(f"A: {at}\nB: {at + 0.5}\n--\n" for at in range(4000))
    table = LogTable(write("capture.txt", text), LogSettings())
    blocks = list(table.blocks({0: None, 1: None}))
    np.testing.assert_array_equal(np.concatenate([block.numbers[1] for block in blocks]), np.arange(4000) + 0.5)
    np.testing.assert_array_equal(np.concatenate([block.line_numbers for block in blocks]), np.arange(4000) * 3 + 1)


def read_channel(write, text, channel, device=""):
    devices = f'[devices.a]\ndriver = "text-lines"\nport = "COM1"\n{device}\n'
    rig = load_rig(write("rig.toml", f"format = 1\n{devices}[channels]\nx = {channel}\n"))
    (block,) = LogReader(write("log.txt", text), rig, ["x"]).blocks()
    return block.readings["x"]


def test_an_unknown_unit_must_be_stated_in_the_rig(write):
    arguments = (write, "Berat: 2.0 ons\n" * 3, '{ column = "Berat", unit = "kg" }')
    with pytest.raises(LogError, match=r'the unit "ons" is not known.*units = \{ "Berat"'):
        read_channel(*arguments)
    assert read_channel(*arguments, 'units = { Berat = "hg" }') == pytest.approx([0.2] * 3)


@pytest.mark.parametrize(
    ("heading", "unit", "expected"),
    [("x (gr)", "g", 120), ("x(L/jam)", "L/min", 2), ("x [Mpa]", "kPa", 120_000), ("x (*C)", "K", 393.15)],
)
def test_informal_units_in_any_file(write, heading, unit, expected):
    assert read_channel(write, f"n,{heading}\n1,120\n2,120\n", f'{{ unit = "{unit}" }}')[0] == pytest.approx(expected)


def test_a_unit_that_could_be_two_is_refused(write):
    with pytest.raises(LogError, match="ambiguous"):
        read_channel(write, "n,x [MPA]\n1,0.5\n2,0.5\n", '{ unit = "kPa" }')


@pytest.mark.parametrize(("unit", "expected"), [("degC", np.nan), ("mA", -127)])
@pytest.mark.parametrize("rows", [2, 200])
def test_a_lost_probe_in_any_file(write, unit, expected, rows):
    values = read_channel(write, "n,x\n" + "1,85.00\n2,-127.00\n" * rows, f'{{ unit = "{unit}" }}')
    np.testing.assert_array_equal(values, [85, expected] * rows)


@pytest.mark.parametrize(
    "text",
    [
        "mode T_in T_out\n" + "counter 60.5 41.5\n" * 4,
        "mode,T_in,T_out\n" + "counter,60.5,41.5\n" * 4,
        "T_in,T_out,note\n" + "60.5,41.5,valve=2\n" * 4,
        "mode,T_in,T_out,note\n" + "counter,60.5,41.5,valve=2\n" * 4,
    ],
)
def test_a_table_with_words_in_its_rows_stays_a_table(write, text):
    _, columns = opened(write("log.txt", text))
    assert {name: values[0] for name, (values, _) in columns.items()} == {"T_in": 60.5, "T_out": 41.5}
