"""A table's names and units: one heading taken apart, and the lines that hold them all."""

from reduction.logs.headings.heading import Heading, matches

__all__ = ["Heading", "matches"]
