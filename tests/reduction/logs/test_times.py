"""Finding and reading a log's time."""

from datetime import datetime, timedelta

import pandas as pd
import pyarrow as pa
import pytest

import heatbench
from reduction.logs.cells import instants
from reduction.logs.cells.kinds import kind_of
from tests.support.common import DATA

FILES = DATA / "files"
START = datetime.fromisoformat("2025-05-14T21:58:00")
MOMENTS = [START + timedelta(seconds=10 * row) for row in range(14)]
SECONDS = [10 * row for row in range(14)]
READINGS = [60.13 + row * row % 7 / 4 for row in range(14)]


@pytest.fixture
def convert(write):
    def convert(headings, *columns, **options):
        """Converts a table of these columns, and of a last one named T_in."""
        rows = ["\t".join(map(str, row)) for row in zip(*columns, READINGS, strict=False)]
        above = [f"{headings}\tT_in"] if headings else []
        return heatbench.convert(write("log.txt", "\n".join([*above, *rows, ""])), **options)

    return convert


def stamps(form):
    """Written without strftime, which on Windows takes only its own code page."""
    return [
        form.replace("%M", f"{at.minute:02}").replace("%S", f"{at.second:02}").replace("%H", f"{at.hour:02}")
        .replace("%I", str(at.hour - 12)).replace("%m", str(at.minute)).replace("%s", str(at.second))
        for at in MOMENTS
    ]  # fmt: skip


def elapsed(result):
    return list(result.table["elapsed [s]"])


def says(result, words):
    return any(words in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("name", "span"),
    [
        *((f"time-heading-{end}", 110) for end in ("capstone.csv", "chinese.csv", "dasylab.asc", "percent.txt")),
        *((name, 110) for name in ("month-name-indonesian.csv", "date-chinese.csv", "labjack-1904-seconds.dat")),
        ("newest-first.csv", 110),
        ("trainer-headings.xlsx", 110),
        ("time-unit-indonesian.csv", 3300),
        ("keithley-buffer.csv", 110.55),
        ("quoted-iso-time/log.csv", 199),
    ],
)
def test_the_span_of_a_logger_s_file(name, span):
    times = elapsed(heatbench.convert(FILES / name))
    assert (times[0], times[-1]) == (0, span)


SPELLINGS = [
    ("14/05/2025-%H:%M:%S", ""),
    ("14/05/2025 - %H:%M:%S", ""),
    ("2025-05-14_%H-%M-%S", ""),
    ("2025-05-14-%H-%M-%S", ""),
    ("2025_05_14_%H_%M_%S", ""),
    ("2025/5/14 %H:%m:%s", ""),
    ("20250514T%H%M%S", ""),
    ("20250514%H%M%S", ""),
    ("20250514 %H:%M:%S", ""),
    ("2025 - 05 - 14 %H:%M:%S", ""),
    ("14. 5. 2025 %H:%M:%S", ""),
    ("14MAY2025:%H:%M:%S", ""),
    ("2025-May-14 %H:%M:%S", ""),
    ("'2025-05-14 %H:%M:%S'", ""),
    ("[2025-05-14 %H:%M:%S]", ""),
    ("Wed May 14 %H:%M:%S 2025", ""),
    ("Wednesday, May 14th, 2025 at %I:%M:%S PM", ""),
    ("2025/05/14 (Wed) %H:%M:%S", ""),
    ("Mittwoch, 14. Mai 2025 %H:%M:%S Uhr", ""),
    ("miércoles, 14 de mayo de 2025 %I:%M:%S p. m.", ""),
    ("quarta-feira, 14 de maio de 2025 às %H:%M:%S", ""),
    ("mer. 14 mai 2025 %Hh%Mm%Ss", ""),
    ("2025年5月14日 星期三 下午%I:%M:%S", ""),
    ("2025年05月14日%H时%M分%S秒", ""),
    ("05/14/25 下午%I时%M分%S秒", ""),
    ("2025. 5. 14. 오후 %I:%M:%S", ""),
    ("%H:%M:%S 14 Mei 2025", ""),
    ("2025-05-14 %H:%M:%S CST", ""),
    ("Rabu, 14 Mei 2025 %H.%M.%S WIB", "+07:00"),
    ("Wed May 14 %H:%M:%S CEST 2025", "+02:00"),
    ("Wed, 14 May 2025 %H:%M:%S GMT", "+00:00"),
    ("Wed May 14 2025 %H:%M:%S GMT+0700 (Western Indonesia Time)", "+07:00"),
    ("14/May/2025:%H:%M:%S -0330", "-03:30"),
    ("2025-05-14 %H:%M:%S+07", "+07:00"),
    ("2025-05-14 %H:%M:%S UTC-3", "-03:00"),
    ("2025-05-14 %H:%M:%S +0000 UTC", "+00:00"),
    ("14.05.2025 %I:%M:%S PM MST", "-07:00"),
]


@pytest.mark.parametrize(("form", "zone"), SPELLINGS)
def test_spellings_of_a_stamp(convert, form, zone):
    result = convert("When", stamps(form))
    assert list(result.table["time"]) == [at.isoformat() + zone for at in MOMENTS]
    assert (elapsed(result), result.notices) == (SECONDS, ())


def test_a_cell_and_a_column_are_rewritten_alike():
    cells = [cell for form, _ in SPELLINGS for cell in stamps(form)]
    assert instants.plain(pa.array(cells)).to_pylist() == list(map(instants.plain_cell, cells))


@pytest.mark.parametrize("cell", ["Run 1 of 3", "T1-T2", "28-0316a2", "Started 14/05/2025", "1.50-2"])
def test_other_text_with_digits_is_no_stamp(cell):
    assert kind_of(cell) == "text"


@pytest.mark.parametrize(
    "names",
    [
        "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember",
        "Jan Feb Mar Apr Mei Jun Jul Agt Sep Okt Nop Des",
        "Jän. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.",
        "ene feb mar abr may jun jul ago sept oct nov dic",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
    ],
)
def test_month_names(convert, names):
    table = convert("When", [f"3 {name} 2025 10:00" for name in names.split()]).table
    assert list(table["time"]) == [f"2025-{month:02}-03T10:00:00" for month in range(1, 13)]


def test_an_unknown_month_leaves_the_clock(convert):
    result = convert("Date\tTime", ["14 toukokuu 2025"] * 14, stamps("%H:%M:%S"))
    assert elapsed(result) == SECONDS
    assert says(result, "time of day is used alone")


def test_zone_letters_carry_a_log_through_summer_time(convert):
    assert elapsed(convert("When", ["2025-03-30 01:59:55 CET", "2025-03-30 03:00:05 CEST"])) == [0, 10]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *((heading, 1) for heading in ("%Time (sec)", "Messzeit [Sek.]", "time_s", "Detik ke-", "Temps écoulé (s)")),
        *(
            (heading, 60)
            for heading in ("Tiempo (minutos)", "Zeit in Minuten", "时间(分钟)", "Menit", "t_min", "t/min")
        ),
        *((heading, 3600) for heading in ("Waktu (jam)", "Tempo (horas)", "Temps (heures)", "ElapsedHours")),
        *((heading, 0.001) for heading in ("millis", "timestamp_ms", "Arduino time (ms)")),
    ],
)
def test_headings_and_their_units(convert, heading, unit):
    result = convert(heading, SECONDS)
    assert elapsed(result) == pytest.approx([unit * count for count in SECONDS])
    assert not result.notices


@pytest.mark.parametrize(
    ("heading", "notice"),
    [("Time - Plot 0", "has no unit"), ("Time [ticks]", "no known unit"), ("Ordu [s]", "taken for the time")],
)
def test_a_guess_is_told(convert, heading, notice):
    result = convert(heading, SECONDS)
    assert elapsed(result) == SECONDS
    assert says(result, notice)


@pytest.mark.parametrize(
    ("heading", "cells", "is_told"),
    [
        ("No", range(1, 15), False),
        ("Set point [°C]", SECONDS, False),
        ("t_block_1", [20 + row / 4 for row in range(14)], True),
        ("Residence time (s)", [10, 20, 30, 40], False),
        ("Time for 1 L (s)", [31.2, 20.5, 14.9, 12.0], False),
        ("I", [f"12.{30 + row} A" for row in range(14)], False),
        ("Position", SECONDS, True),
        ("T_min", [10, 20, 30, 40], False),
        ("t1 (s)", [12.0, 14.9, 20.5, 31.2], False),
        ("Temps", [20 + row**1.5 for row in range(14)], False),
        ("", SECONDS, True),
        ("Stamp", stamps("W20/3/%H:%M:%S"), True),
    ],
)
def test_what_is_not_taken_for_the_time(convert, heading, cells, is_told):
    result = convert(heading, cells)
    assert "elapsed [s]" not in result.table
    assert says(result, "the time") == is_told


@pytest.mark.parametrize(
    ("headings", "forms", "dated"),
    [
        ("Hour\tMinute\tSecond", "%H %m %s", False),
        ("h\tm\ts", "%H %m %s", False),
        ("Tanggal\tJam\tMenit\tDetik", "14/05/2025 %H %m %s", True),
        ("Year\tMonth\tDay\tHour\tMin\tSec", "2025 5 14 %H %m %s.0", True),
        ("Tag\tMonat\tJahr\tUhrzeit", "14 5 25 %H:%M:%S", True),
        ("Date\tTime\tAM/PM", "5/14/2025 %I:%M:%S PM", True),
        ("Date\tTime", "20250514 %H%M%S", True),
        ("Date\tTime", "2025-05-14T00:00:00 %H:%M:%S", True),
        ("_start\t_time", "2025-05-14T09:00:00 2025-05-14T%H:%M:%S", True),
        ("Interval\tClock", "00:00:10 %H:%M:%S", False),
        ("Clock\tms", "%H:%M:%S 5%H%M%S", False),
    ],
)
def test_a_time_among_several_columns(convert, headings, forms, dated):
    result = convert(headings, *map(stamps, forms.split()))
    assert elapsed(result) == SECONDS
    assert result.table["time"][0] == ("2025-05-14T21:58:00" if dated else "21:58:00")


def test_minutes_and_seconds_in_two_columns(convert):
    assert elapsed(convert("Menit\tDetik", [s // 60 for s in SECONDS], [s % 60 for s in SECONDS])) == SECONDS


def test_one_elapsed_time_in_three_units_is_no_clock(convert):
    result = convert("Hours\tMinutes\tSeconds", [s / 3600 for s in SECONDS], [s / 60 for s in SECONDS], SECONDS)
    assert elapsed(result) == SECONDS


@pytest.mark.parametrize(
    ("heading", "zero", "unit"),
    [
        ("ts", "1970-01-01", 1),
        ("", "1970-01-01", 1e-3),
        ("time", "1970-01-01", 1e-9),
        ("X_Value", "1904-01-01", 1),
        ("Time", "1899-12-30", 86_400),
    ],
)
def test_counts_from_an_epoch(convert, heading, zero, unit):
    counts = [(at - datetime.fromisoformat(zero)).total_seconds() / unit for at in MOMENTS]
    result = convert(heading, [f"{count:.9f}" for count in counts])
    assert (result.table["time"][0][:19], elapsed(result)) == ("2025-05-14T21:58:00", SECONDS)


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Time", ["30 s", "1 min", "90 s"], [30, 60, 90]),
        ("Elapsed", ["0 days 23:59:55", "1 days 00:00:05"], [0, 10]),
        ("Time (mm:ss)", ["0:50", "1:00"], [0, 10]),
        ("Time (hh:mm)", ["0:50", "1:00"], [0, 600]),
        ("Pukul", ["09.40", "09.50", "10.00", "10.10"], [0, 600, 1200, 1800]),
    ],
)
def test_short_clocks_and_amounts(convert, heading, cells, expected):
    assert elapsed(convert(heading, cells)) == expected


def test_a_constant_time_is_told_and_gives_way(convert):
    same = ["2025-05-14 21:58:00"] * 14
    assert says(convert("Time", same), "is the same in the first 14 rows")
    assert elapsed(convert("Time", same, interval="10 s")) == SECONDS
    assert elapsed(convert("Started\tTime (s)", same, SECONDS)) == SECONDS


def test_a_count_restores_the_seconds_that_a_spreadsheet_cut(convert):
    assert elapsed(convert("Date\tTime (s)", stamps("14/05/2025 %H:%M"), SECONDS)) == SECONDS


def test_a_second_run_with_other_times_is_told(convert):
    assert says(convert("Time (s)\tT\tTime (s)", SECONDS, READINGS, [3 * s for s in SECONDS]), "set time = 3")


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%H:%M:%S"])
def test_newest_first_in_several_blocks_and_over_midnight(write, monkeypatch, form):
    monkeypatch.setattr("reduction.logs.sources.source.CHUNK_CHARACTERS", 4000)
    rows = [f"{(START + timedelta(seconds=10 * row)).strftime(form)},{row}.5" for row in range(900)]
    rows[3] = rows[3].replace("3.5", "OVER")
    oldest = heatbench.convert(write("a.csv", "\n".join(["Time,T", *rows, ""])))
    newest = heatbench.convert(write("b.csv", "\n".join(["Time,T", *rows[::-1], ""])))
    pd.testing.assert_frame_equal(newest.table, oldest.table)
    assert says(newest, "newest row is first")
    assert says(newest, 'line 898: "OVER"')


def test_stamps_in_no_order_are_told(convert):
    assert says(convert("Time", [MOMENTS[5 * row % 14].isoformat() for row in range(14)]), "steps back")


def test_a_stopwatch_s_falling_times_keep_their_order(convert):
    assert elapsed(convert("Time (s)", [40, 30, 20, 10])) == [40, 30, 20, 10]


def test_quoted_stamps_make_one_steady_point():
    folder = FILES / "quoted-iso-time"
    points = heatbench.reduce(folder / "log.csv", folder / "rig.toml").points
    assert list(points["hx.UA [W/K]"]) == pytest.approx([140], rel=0.005)


def test_a_field_too_large_for_a_date_is_no_date():
    assert pd.isna(instants.day_number(f"2025-{'9' * 30}-14", "ymd"))
