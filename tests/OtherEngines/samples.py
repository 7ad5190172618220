"""Rows that every engine must agree on, and the means to compare what an engine read with them.

A value is written here as it is in JSON, so that neither side's reader of Parquet has a say in what is expected.
"""

import base64
import datetime
import json
import re
import uuid

import pyarrow as pa

GUIDS = ["00112233-4455-6677-8899-aabbccddeeff", "ffffffff-0000-0000-0000-000000000001",
         "80000000-ffff-ffff-ffff-ffffffffffff", "000000ff-0000-0000-0000-000000000000"]

# Each column's type and five values. They include the ends of its range, and pairs that a signed byte would misorder.
PLAIN = {
    "n": ("int", [0, 1, 2, 3, 4]),
    "flag": ("bool", [True, False, None, True, False]),
    "small": ("int", [-2**31, 2**31 - 1, 0, None, -1]),
    "big": ("long", [-2**63, 2**63 - 1, None, 9007199254740993, -1]),
    "real": ("double", [0.1, -0.0, 1.7976931348623157e308, -2.2250738585072014e-308, None]),
    "tiny real": ("double", [5e-324, -5e-324, None, 0.0, 1e-310]),
    "odd real": ("double", [float("nan"), float("inf"), 1.5, None, float("-inf")]),
    "price": ("decimal(9,2)", ["-9999999.99", "9999999.99", "1.50", None, "-0.01"]),
    "amount": ("decimal(18,4)", ["-99999999999999.9999", "99999999999999.9999", None, "0.0000", "1.2800"]),
    "huge": ("decimal(38,2)", ["-" + "9" * 36 + ".99", "9" * 36 + ".99", "-0.01", "1.28", None]),
    "text": ("string", ["", "é", "z", "😀 \"a\",\\\n.", None]),
    "long text": ("string", ["a" * 300, "b", "c" * 300, None, "b"]),
    "bytes": ("binary", ["", "AP8=", "gA==", "fw==", None]),
    "day": ("date", ["0001-01-01", "9999-12-31", "1582-10-10", None, "1969-12-31"]),
    "moment": ("timestamp", ["0001-01-01T00:00:00", "9999-12-31T23:59:59.999999", "1969-12-31T23:59:59.000001",
                             "2024-03-10T02:30:00", None]),
    "instant": ("timestamptz", ["0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999Z", None,
                                "1899-12-31T23:59:59.5Z", "2024-02-29T11:45:00Z"]),
    "nothing": ("string", [None] * 5),
    "record": ("struct<a:long,b:list<string>>", [{"a": 1, "b": ["x", None]}, {"a": None, "b": None}, None,
                                                 {"a": 2, "b": []}, {"a": 3, "b": [""]}]),
    "lists": ("list<list<int>>", [[[1], [], None, [2, None]], [], None, [None], [[3]]]),
    "tags": ("map<string,long>", [{"a": 1, "b": None}, {}, None, {"é": 2}, {"a": 3}]),
}

# Spark refuses each of these as it is stored by default.
PARTICULAR = {
    "id": ("guid", GUIDS + [None]),
    "clock": ("time", ["00:00:00", "23:59:59.999999", "09:05:00.5", None, "10:00:00"]),
    "fine clock": ("time", ["00:00:00.0000001", "23:59:59.9999999", None, "09:05:00", "10:00:00"]),
    "fine moment": ("timestamp", ["1678-01-01T00:00:00.0000011", "2261-12-31T23:59:59.9999999", None,
                                  "1969-12-31T23:59:59.1234567", "2024-02-29T13:45:00"]),
    "fine instant": ("timestamptz", ["2024-02-29T13:45:00.1234567Z", "1969-12-31T23:59:59.9999999Z", None,
                                     "1970-01-01T00:00:00Z", "2024-02-29T13:45:01Z"]),
    "deep": ("list<struct<id:guid,at:map<string,time>,seen:timestamp>>", [
        [{"id": GUIDS[0], "at": {"a": "13:45:00.1234567"}, "seen": "2024-02-29T13:45:00.1234567"}, None],
        [{"id": None, "at": None, "seen": None}], [], None, [{"id": GUIDS[1], "at": {}, "seen": None}]]),
}

# Only INT96 holds these.
FAR = {
    "far moment": ("timestamp", ["0001-01-01T00:00:00.0000011", "9999-12-31T23:59:59.9999999", None,
                                 "1582-10-10T00:00:00", "2024-02-29T13:45:00"]),
}

COLUMNS = PLAIN | PARTICULAR | FAR
NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def write(path, sets):
    """Writes the columns of the named sets as JSON Lines, and returns their types."""
    columns = {name: column for each in sets for name, column in globals()[each].items()}
    with open(path, "w", encoding="utf-8") as file:
        for row in zip(*(values for _, values in columns.values())):
            print(json.dumps(dict(zip(columns, row))), file=file)
    return {name: lake_type for name, (lake_type, _) in columns.items()}


def as_json(scalar):
    """An Arrow value in the form of the samples."""
    kind = scalar.type
    if not scalar.is_valid:
        return None
    if pa.types.is_struct(kind):
        return {name: as_json(value) for name, value in scalar.items()}
    if pa.types.is_map(kind) or pa.types.is_list(kind) or pa.types.is_large_list(kind):
        # Polars has no map, and reads one as a list of its entries.
        item_type = scalar.values.type
        is_map = pa.types.is_struct(item_type) and item_type.names == ["key", "value"]
        items = [as_json(item) for item in scalar.values]
        return {item["key"]: item["value"] for item in items} if is_map else items
    if pa.types.is_timestamp(kind) or pa.types.is_time(kind):
        seconds, fraction = divmod(scalar.value * NANOSECONDS[kind.unit], 10**9)
        clock = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=seconds)
        text = f"{clock.isoformat()}.{fraction:09}".rstrip("0").rstrip(".")
        return text.split("T")[1] if pa.types.is_time(kind) else text + ("Z" if kind.tz else "")
    value = scalar.as_py()
    if isinstance(value, bytes):
        # pyarrow and Polars read a guid as its bytes. No other sample has 16.
        return str(uuid.UUID(bytes=value)) if len(value) == 16 else base64.b64encode(value).decode()
    if pa.types.is_decimal(kind):
        return format(value, "f")
    return value if isinstance(value, (bool, int, float, str)) else str(value)


def without_zones(text):
    return re.sub(r'(?<=\d)Z"', '"', text)


def with_six_decimals(text):
    return re.sub(r"(T[\d:]{8}\.\d{6})\d", r"\1", text)


def differences(name, expected, actual, *allowances):
    """Nothing, or a line that shows both. As JSON, NaN equals itself and -0.0 differs from 0.0."""
    wanted, found = json.dumps(expected), json.dumps(actual)
    for allow in allowances:
        wanted, found = allow(wanted), allow(found)
    return [] if wanted == found else [f"{name}: expected {wanted}, but got {found}"]
