"""No message in the window sends its user to a terminal or to TOML."""

import ast
import re
from pathlib import Path

from config.interfaces import IN_WINDOW
from daq.readings import Status, _meaning
from gui.setup.wording import plain
from reduction.steady import reasons

ROOT = Path(__file__).parents[2]
FOR_A_TERMINAL = re.compile(r"(?<![\w-])--[a-z]|heatbench (ports|init|check|calibrate|reduce)|\[(log|steady)\]|\w = \"")
RIG = """format = 1
[channels]
T = { unit = "degC" }
[formulas]
double = { formula = "2 * (T - T)", unit = "K" }
"""
LOGS = {
    "no time": "T\n" + "20.1\n20.3\n20.2\n" * 20,
    "a ramp": "time [s],T\n" + "".join(f"{at},{20 + at / 20}\n" for at in range(900)),
    "few rows": "time [s],T\n0,20\n1,20.1\n2,20\n3,20.1\n",
    "two readings of a date": "time,T\n" + "".join(f"03/04/2025 10:{at:02}:00,20.{at % 2}\n" for at in range(40)),
    "a time without its unit": "time,T\n" + "".join(f"{at},20.{at % 2}\n" for at in range(400)),
    "no such column": "time [s],level\n" + "".join(f"{at},20.{at % 2}\n" for at in range(400)),
}


def test_a_troubled_log_gets_advice_for_the_window(desk, write):
    rig = write("rig.toml", RIG)
    shown = []
    for case, text in LOGS.items():
        for file in (write(f"{case}.csv", text), rig):
            desk.drop(file)
            desk.wait(lambda: not desk.review.worker.is_busy)
            shown.append(desk.review.messages.text())
    assert sum("How it is read" in text for text in shown) >= 3
    assert [text for text in shown if FOR_A_TERMINAL.search(text)] == []


def test_the_terminal_keeps_its_own_advice():
    IN_WINDOW.set()

    def messages():
        return [reasons.idle("then", has_results=True, is_most_of_log=True), _meaning(Status.BAD_REPLY)]

    in_window = messages()
    IN_WINDOW.clear()
    assert [text for text in in_window if FOR_A_TERMINAL.search(plain(text))] == []
    assert all("--" in text for text in messages())


def texts_for_the_window(node):
    """The strings in some source, less docstrings and the terminal's wordings."""
    if isinstance(node, ast.Constant):
        yield str(node.value)
    elif isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)
    elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "worded":
        yield from texts_for_the_window(node.args[1])
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts_for_the_window(child)


def test_no_message_of_a_reduction_names_an_option_in_the_window():
    folders = ("logs", "steady", "analyses", "parts", "formulas", "framework")
    only_in_a_terminal = ("merging.py", "review_file.py")
    paths = [path for name in folders for path in (ROOT / "reduction" / name).rglob("*.py")]
    found = [
        (path.name, text)
        for path in paths
        if path.name not in only_in_a_terminal
        for text in texts_for_the_window(ast.parse(path.read_text(encoding="utf-8")))
        if FOR_A_TERMINAL.search(plain(text))
    ]
    assert len(paths) > 100
    assert found == []
