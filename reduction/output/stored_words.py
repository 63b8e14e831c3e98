"""Words that files keep in English for programs, such as a heading or a verdict, as people are shown them."""

import re

from config.language import tr, tr_as

_EXPONENT = re.compile(r"(\w), of (\S+)")
_SHOWN = {
    # Headings of tables, and the names of their files.
    "analysis": tr_as("stored", "analysis"),
    "correlation": tr_as("stored", "correlation"),
    "correlations": tr_as("stored", "correlations"),
    "correlations in range": tr_as("stored", "correlations in range"),
    "figure": tr_as("stored", "figure"),
    "flags": tr_as("stored", "flags"),
    "friction": tr_as("stored", "friction"),
    "group": tr_as("stored", "group"),
    "high": tr_as("stored", "high"),
    "low": tr_as("stored", "low"),
    "mean": tr_as("stored", "mean"),
    "mean absolute deviation": tr_as("stored", "mean absolute deviation"),
    "mean deviation": tr_as("stored", "mean deviation"),
    "name": tr_as("stored", "name"),
    "origin": tr_as("stored", "origin"),
    "outside its range": tr_as("stored", "outside its range"),
    "parameter": tr_as("stored", "parameter"),
    "point": tr_as("stored", "point"),
    "points": tr_as("stored", "points"),
    "power law": tr_as("stored", "power law"),
    "result": tr_as("stored", "result"),
    "rows": tr_as("stored", "rows"),
    "run": tr_as("stored", "run"),
    "samples": tr_as("stored", "samples"),
    "series": tr_as("stored", "series"),
    "time": tr_as("stored", "time"),
    "valid": tr_as("stored", "valid"),
    "value": tr_as("stored", "value"),
    "within 30 %": tr_as("stored", "within 30 %"),
    "f fit": tr_as("stored", "f fit"),
    "Nu fit": tr_as("stored", "Nu fit"),
    "wilson fit": tr_as("stored", "wilson fit"),
    # Fitted parameters.
    "coefficient": tr_as("stored", "coefficient"),
    "exponent": tr_as("stored", "exponent"),
    "intercept": tr_as("stored", "intercept"),
    "rest": tr_as("stored", "rest"),
    "slope": tr_as("stored", "slope"),
    # Where a point came from.
    "captured": tr_as("stored", "captured"),
    "chosen": tr_as("stored", "chosen"),
    "steady": tr_as("stored", "steady"),
    "whole log": tr_as("stored", "whole log"),
    # Kinds of event.
    "alarm": tr_as("stored", "alarm"),
    "capture": tr_as("stored", "capture"),
    "clock": tr_as("stored", "clock"),
    "entered": tr_as("stored", "entered"),
    "gap": tr_as("stored", "gap"),
    "limit": tr_as("stored", "limit"),
    "note": tr_as("stored", "note"),
    # What is known of a log.
    "Cells": tr_as("stored", "Cells"),
    "File": tr_as("stored", "File"),
    "Notes": tr_as("stored", "Notes"),
    "Operator": tr_as("stored", "Operator"),
    "Purpose": tr_as("stored", "Purpose"),
    "Rows": tr_as("stored", "Rows"),
    "Run": tr_as("stored", "Run"),
    "Started": tr_as("stored", "Started"),
    "Table": tr_as("stored", "Table"),
    "Time": tr_as("stored", "Time"),
    # Verdicts.
    "yes": tr_as("stored", "yes"),
    "no": tr_as("stored", "no"),
    "unknown": tr_as("stored", "unknown"),
    "yes, if it repeats": tr_as("stored", "yes, if it repeats"),
}


def shown_word(stored: str) -> str:
    """The word in the language in use. One that is not heatbench's own stays as it is."""
    if of_a_power := _EXPONENT.fullmatch(stored):
        return tr("{exponent}, of {symbol}", exponent=of_a_power[1], symbol=of_a_power[2])
    return _SHOWN.get(stored, stored)


def shown_heading(heading: str) -> str:
    """As `shown_word`, for words that a unit in square brackets may follow."""
    name, bracket, unit = heading.partition(" [")
    return shown_word(name) + bracket + unit
