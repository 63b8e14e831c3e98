"""Tables as data: the keys of a [tables] entry and a `Dataset` give a table for people and one for programs.

Each kind of table makes a list of `Column`s, and `columns` lays those out, down the page or across it.
"""

from config.model.tables import TableKeys
from reduction.figures.dataset import Dataset
from reduction.tables.columns import BuiltTable
from reduction.tables.means import table_of_means
from reduction.tables.points import table_of_points
from reduction.tables.saturation import table_of_saturation

__all__ = ["BuiltTable", "build_table"]


def build_table(name: str, keys: TableKeys, dataset: Dataset) -> BuiltTable:
    """Raises Mistake, under the key of this entry that is wrong."""
    if keys.kind == "saturation":
        return table_of_saturation(name, keys)
    if keys.kind == "means":
        return table_of_means(name, keys, dataset)
    return table_of_points(name, keys, dataset)
