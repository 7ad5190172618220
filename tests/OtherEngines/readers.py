"""Each engine's way to read Parquet into an Arrow table, and to count rows through its own filters.

A condition is a column, and either a value that the engine itself read from it or None for its nulls.
"""

import functools

import polars
import pyarrow as pa
import pyarrow.dataset

import samples


class Pyarrow:
    def __init__(self, path):
        self.dataset = pyarrow.dataset.dataset(path, partitioning="hive")

    def read(self):
        return self.dataset.to_table()

    def count(self, conditions):
        return [self.dataset.count_rows(self._filter(name, value)) for name, value in conditions]

    @staticmethod
    def _filter(name, value):
        column = pyarrow.dataset.field(name)
        return column.is_null() if value is None else column == value


class Polars:
    def __init__(self, path):
        # Otherwise it takes a folder's 13:45:00 for a time, and then fails because it can't parse times.
        self.frame = polars.scan_parquet(path, try_parse_hive_dates=False)

    def read(self):
        return self.frame.collect().to_arrow()

    def count(self, conditions):
        return [self.frame.filter(self._filter(name, value)).collect().height for name, value in conditions]

    @staticmethod
    def _filter(name, value):
        column = polars.col(name)
        if value is None:
            return column.is_null()
        constant = polars.from_arrow(pa.repeat(value, 1))
        return column == polars.lit(constant).first()


class Spark:
    def __init__(self, path):
        from spark_session import spark

        self.frame = spark.read.option("mergeSchema", True).parquet(path)

    def read(self):
        return self.frame.toArrow()

    def count(self, conditions):
        from pyspark.sql.functions import lit

        # One job for all, in which each condition still has a scan of its own.
        scans = [self.frame.where(self._filter(*each)).select(lit(index)) for index, each in enumerate(conditions)]
        found = [row[0] for row in functools.reduce(lambda all, scan: all.union(scan), scans).collect()]
        return [found.count(index) for index in range(len(conditions))]

    def _filter(self, name, value):
        from pyspark.sql.functions import lit

        column = self.frame[name]
        if value is None:
            return column.isNull()
        constant = value.as_py() if pa.types.is_binary(value.type) else samples.as_json(value)
        return column == lit(constant).cast(self.frame.schema[name].dataType)


ENGINES = {"pyarrow": Pyarrow, "Polars": Polars, "Spark": Spark}
