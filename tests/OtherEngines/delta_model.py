"""What a Delta table should hold, as plain Python values, and random rows and conditions for it."""

import json
import operator
import random
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import pyarrow as pa

ARROW_TYPES = {
    "int": pa.int32(),
    "long": pa.int64(),
    "double": pa.float64(),
    "decimal(12,2)": pa.decimal128(12, 2),
    "bool": pa.bool_(),
    "string": pa.string(),
    "date": pa.date32(),
    "timestamptz": pa.timestamp("us", "UTC"),
    "list<long>": pa.list_(pa.int64()),
    "struct<a:long,b:string>": pa.struct([("a", pa.int64()), ("b", pa.string())]),
}

FIRST_COLUMNS = {
    "id": "long",
    "city": "string",
    "day": "date",
    "n": "int",
    "name": "string",
    "price": "decimal(12,2)",
    "seen": "timestamptz",
}

CITIES = ["Oslo", "New York", "+,&()@;!$", "a/b=50%", "Zürich", "it's"]
NOON = datetime(2026, 4, 14, 12, tzinfo=timezone.utc)

# Statistics cut long texts short, and keep only the milliseconds of a time.
# No list is empty or has a null, since delta-rs misreads those even in its own table. DeltaRs.Tests.ps1 shows it.
VALUES = {
    "int": [-(2**31), 0, 7, 2**31 - 1],
    "long": [-(2**63), 3, 2**53 + 1],
    "double": [-0.1, 2.5, 1e300],
    "decimal(12,2)": [Decimal("-0.01"), Decimal("19.90"), Decimal("9999999999.99")],
    "bool": [False, True],
    "string": ["", "a", "z" * 40 + "1", "z" * 40 + "2", "größe", "\U0001f600"],
    "date": [date(1969, 12, 31), date(2026, 4, 14)],
    "timestamptz": [NOON + timedelta(microseconds=count) for count in (-1, 0, 1, 999, 1001)],
    "list<long>": [[1], [2, 3]],
    "struct<a:long,b:string>": [{"a": 1, "b": "x"}, {"a": None, "b": "y"}],
}

PARSERS = {
    "double": float,
    "decimal(12,2)": Decimal,
    "date": date.fromisoformat,
    "timestamptz": datetime.fromisoformat,
}

OPERATORS = {"=": operator.eq, ">=": operator.ge, "<=": operator.le}


@dataclass
class Condition:
    column: str
    sign: str
    value: object

    def holds(self, row):
        return row[self.column] is not None and OPERATORS[self.sign](row[self.column], self.value)

    def __str__(self):
        return f"{self.column} {self.sign} {literal(self.value)}"


def literal(value):
    """The value in the SQL of delta-rs."""
    if isinstance(value, int):
        return str(value)
    if isinstance(value, Decimal):  # A bare number with a point would be a double.
        return f"cast('{value}' as decimal(12,2))"
    text = value.isoformat() if isinstance(value, date) else value
    return "'" + text.replace("'", "''") + "'"


class Model:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.columns = dict(FIRST_COLUMNS)
        self.rows = {}
        self.last_id = 0

    def values_of(self, column):
        return CITIES if column == "city" else VALUES[self.columns[column]]

    def row(self, key):
        others = {name: self.random.choice([None, *self.values_of(name)]) for name in self.columns if name != "id"}
        return {"id": key, **others}

    def new_rows(self):
        first = self.last_id + 1
        self.last_id += self.random.randint(2, 6)
        return [self.row(key) for key in range(first, self.last_id + 1)]

    def old_and_new_rows(self, share):
        return [self.row(key) for key in self.rows if self.random.random() < share] + self.new_rows()

    def condition(self):
        column = self.random.choice(list(FIRST_COLUMNS))
        value = self.random.randint(1, self.last_id) if column == "id" else self.random.choice(self.values_of(column))
        return Condition(column, self.random.choice(list(OPERATORS)), value)

    def add_column(self):
        name = f"c{len(self.columns)}"
        self.columns[name] = self.random.choice(list(ARROW_TYPES))
        for row in self.rows.values():
            row[name] = None

    def put(self, rows):
        for row in rows:
            self.rows.setdefault(row["id"], dict.fromkeys(self.columns)).update(row)

    def delete(self, is_deleted):
        self.rows = {key: row for key, row in self.rows.items() if not is_deleted(row)}

    def to_arrow(self, rows):
        return pa.Table.from_pylist(rows, pa.schema((name, ARROW_TYPES[kind]) for name, kind in self.columns.items()))

    def from_json(self, line):
        stored = json.loads(line, parse_float=Decimal)
        return {
            name: PARSERS[kind](value) if (kind := self.columns.get(name)) in PARSERS and value is not None else value
            for name, value in stored.items()
        }

    def differences(self, reader, rows, condition=None):
        wanted = [row for row in self.rows.values() if condition is None or condition.holds(row)]
        reader = f"{reader}, where {condition}," if condition else reader
        found = [f"{reader} lacks {row}" for row in wanted if row not in rows]
        found += [f"{reader} also has {row}" for row in rows if row not in wanted]
        if len(rows) != len(wanted):
            found.append(f"{reader} has {len(rows)} rows, and not {len(wanted)}")
        return found
