"""Checks of the Parquet that LakeEtl wrote. Each returns a line for every difference that it finds."""

import collections

import pyarrow as pa
import pyarrow.parquet

import samples
from readers import ENGINES


def values(engine, path, names, ignores_zones=False):
    """Spark has six decimals. INT96 says nothing of a zone, and a portable file marks every timestamp as UTC."""
    table = ENGINES[engine](path).read().sort_by("n")
    allowances = [samples.with_six_decimals] * (engine == "Spark") + [samples.without_zones] * ignores_zones
    found = samples.differences("The columns", sorted(names), sorted(table.column_names))
    for name in names:
        actual = [samples.as_json(value) for value in table[name]]
        found += samples.differences(name, samples.COLUMNS[name][1], actual, *allowances)
    return found


def filters(engine, path):
    """Looks for each value, and for the nulls. Wrong statistics would make the engine skip their row group."""
    reader = ENGINES[engine](path)
    table = reader.read()
    conditions, expected = [], []
    for field in (field for field in table.schema if not pa.types.is_nested(field.type)):
        column = table[field.name]
        counts = collections.Counter(samples.as_json(value) for value in column)
        for text, value in {samples.as_json(value): value for value in column}.items():
            # The engines disagree on whether NaN equals itself.
            if text == text:
                conditions.append((field.name, value if value.is_valid else None))
                expected.append(counts[text])
    return [f"{name} = {value!r}: expected {wanted} rows, but got {found}"
            for (name, value), wanted, found in zip(conditions, expected, reader.count(conditions)) if wanted != found]


def row_group_ends(engine, path):
    """Looks for the first and the last value of each row group, in a file whose values all differ."""
    file = pa.parquet.ParquetFile(path)
    groups = [file.read_row_group(index) for index in range(file.num_row_groups)]
    conditions = [(name, group[name][row]) for group in groups for name in group.column_names for row in (0, -1)]
    return {"groups": len(groups), "counts": ENGINES[engine](path).count(conditions)}


def partitions(engine, path, key):
    """The value of the folder's column in each row, in the order of the column n."""
    return [samples.as_json(value) for value in ENGINES[engine](path).read().sort_by("n")[key]]
