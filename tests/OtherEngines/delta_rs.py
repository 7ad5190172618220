"""Single steps of delta-rs, on small tables."""

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, write_deltalake


def create(path, cities):
    write_deltalake(path, pa.table({"id": range(1, len(cities) + 1), "city": cities}), partition_by=["city"])


def append_list(path, values):
    write_deltalake(path, pa.table({"tags": pa.array([values], pa.list_(pa.int64()))}), mode="append")


def count_null_lists(path):
    return DeltaTable(path).to_pyarrow_table()["tags"].null_count


def delete(path, condition):
    DeltaTable(path).delete(condition)


def merge(path, key):
    source = pa.table({"id": [key]})
    DeltaTable(path).merge(source, "t.id = s.id", "s", "t").when_matched_update({"id": "-s.id"}).execute()


def checkpoint(path):
    DeltaTable(path).create_checkpoint()


def ids(path):
    return sorted(DeltaTable(path).to_pyarrow_table()["id"].to_pylist())


def cities_in_polars(path):
    return pl.read_delta(path).sort('id')['city'].to_list()


def is_valid_parquet(path):
    try:
        pq.read_table(path)
    except pa.ArrowInvalid:
        return False
    return True
