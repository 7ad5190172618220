"""Turns on one Delta table. delta-rs takes its own here, and those of LakeEtl go back to PowerShell as orders."""

import json
from datetime import date
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake

from delta_model import CITIES, FIRST_COLUMNS, Condition, Model, literal


class Writer:
    def __init__(self, model, path, partition_by):
        self.model = model
        self.path = path
        self.partition_by = partition_by


class LakeEtl(Writer):
    TURNS = [
        "append", "ignore", "overwrite", "overwrite_city", "upsert", "upsert_some_columns", "upsert_skipping_nulls",
        "sync", "add_column", "widen", "recreate", "optimize", "vacuum",
    ]

    def create(self):
        return self._load(self.model.new_rows(), PartitionBy=self.partition_by or None)

    def append(self):
        return self._load(self.model.new_rows(), Mode="Append")

    def ignore(self):
        return self._order(self.model.new_rows(), Mode="Ignore")

    def overwrite(self):
        return self._replace(Mode="Overwrite")

    def overwrite_city(self):
        city = self.model.random.choice(CITIES)
        self.model.delete(lambda row: row["city"] == city)
        return {**self._load([{**row, "city": city} for row in self.model.new_rows()], Mode="Overwrite"), "city": city}

    def upsert(self):
        return self._load(self.model.old_and_new_rows(0.3), Mode="Upsert", Key="id")

    def upsert_some_columns(self):
        rows = [{name: row[name] for name in ("id", "name", "seen")} for row in self.model.old_and_new_rows(0.3)]
        return self._load(rows, Mode="Upsert", Key="id")

    def upsert_skipping_nulls(self):
        rows = self.model.old_and_new_rows(0.3)
        self.model.put({name: value for name, value in row.items() if value is not None} for row in rows)
        return self._order(rows, Mode="Upsert", Key="id", SkipNull=True)

    def sync(self):
        return self._replace(Mode="Sync", Key="id", MaxDeletePercent=100)

    def add_column(self):
        self.model.add_column()
        return self._load(self.model.old_and_new_rows(0.2), Mode="Upsert", Key="id", SchemaChange="Evolve")

    def widen(self):
        self.model.columns["n"] = "long"
        rows = [{**row, "n": 2**40} for row in self.model.new_rows()]
        return self._load(rows, Mode="Append", SchemaChange="Evolve")

    def recreate(self):
        self.model.columns = dict(FIRST_COLUMNS)
        return self._replace(Mode="Overwrite", SchemaChange="Recreate", PartitionBy=self.partition_by or None)

    def optimize(self):
        return {"upkeep": {}}

    def vacuum(self):
        return {"upkeep": {"Vacuum": True, "RetainDays": 0}}

    def _replace(self, **parameters):
        rows = self.model.old_and_new_rows(0.7)
        self.model.rows = {}
        return self._load(rows, **parameters)

    def _load(self, rows, **parameters):
        self.model.put(rows)
        return self._order(rows, **parameters)

    def _order(self, rows, **parameters):
        def spell(value):
            return value.isoformat() if isinstance(value, date) else str(value)

        source = Path(f"{self.path}.rows.json")
        source.write_text("".join(json.dumps(row, default=spell) + "\n" for row in rows))
        return {
            "source": str(source),
            "types": {name: self.model.columns[name] for name in rows[0]},
            "load": {name: value for name, value in parameters.items() if value is not None},
        }


class DeltaRs(Writer):
    TURNS = ["append", "add_column", "merge", "update", "delete", "optimize", "checkpoint"]

    def create(self):
        self._write(partition_by=self.partition_by or None)

    def append(self):
        self._write(mode="append")

    def add_column(self):
        self.model.add_column()
        self._write(mode="append", schema_mode="merge")

    def merge(self):
        unsafe = self._ids_in_own_escaped_files()
        rows = [row for row in self.model.old_and_new_rows(0.4) if row["id"] not in unsafe]
        merge = DeltaTable(self.path).merge(self.model.to_arrow(rows), "t.id = s.id", "s", "t")
        merge.when_matched_update_all().when_not_matched_insert_all().execute()
        self.model.put(rows)

    def update(self):
        condition = self.model.condition()
        column = self.model.random.choice(["city", "name"])
        value = self.model.random.choice(self.model.values_of(column))
        DeltaTable(self.path).update({column: literal(value)}, predicate=str(condition))
        self.model.put([{**row, column: value} for row in self.model.rows.values() if condition.holds(row)])

    def delete(self):
        condition = self.model.condition()
        DeltaTable(self.path).delete(str(condition))
        self.model.delete(condition.holds)

    def optimize(self):
        DeltaTable(self.path).optimize.compact()

    def checkpoint(self):
        DeltaTable(self.path).create_checkpoint()

    def _ids_in_own_escaped_files(self):
        """A merge repeats their rows, as DeltaRs.Tests.ps1 shows on a table that only delta-rs has written."""
        files = [file for file in Path(self.path).rglob("part-*.parquet") if "%" in str(file.relative_to(self.path))]
        live = "".join(DeltaTable(self.path).file_uris())
        return {key for file in files if file.name in live for key in pq.ParquetFile(file).read()["id"].to_pylist()}

    def _write(self, **options):
        rows = self.model.new_rows()
        write_deltalake(self.path, self.model.to_arrow(rows), **options)
        self.model.put(rows)


tables = {}


def plan(path, seed, partition_by, creator):
    """The names of the turns in a random order: each of LakeEtl's once, and each of those of delta-rs twice."""
    model = Model(seed)
    tables[path] = model, {kind.__name__: kind(model, path, partition_by) for kind in (LakeEtl, DeltaRs)}
    turns = [f"LakeEtl.{name}" for name in LakeEtl.TURNS] + [f"DeltaRs.{name}" for name in DeltaRs.TURNS] * 2
    model.random.shuffle(turns)
    return [f"{creator}.create", *turns]


def take(path, turn):
    """Changes the model. Returns what LakeEtl is to do, if anything, and the lowest id for a filtered read."""
    model, writers = tables[path]
    writer, name = turn.split(".")
    order = getattr(writers[writer], name)() or {}
    return json.dumps({**order, "lowest_id": model.random.randint(1, model.last_id)})


def differences(path, all_rows, filtered_rows, lowest_id):
    """Compares the model with LakeEtl's two JSON files, and with both readers of delta-rs."""
    model, _ = tables[path]

    def ours(file):
        return [model.from_json(line) for line in Path(file).read_text(encoding="utf-8").splitlines()]

    table = DeltaTable(path)
    condition = model.condition()
    selected = QueryBuilder().register("t", table).execute(f"select * from t where {condition}").read_all()
    return [
        *model.differences("LakeEtl", ours(all_rows)),
        *model.differences("LakeEtl", ours(filtered_rows), Condition("id", ">=", lowest_id)),
        *model.differences("delta-rs", table.to_pyarrow_table().to_pylist()),
        *model.differences("delta-rs", pa.table(selected).to_pylist(), condition),
    ]
