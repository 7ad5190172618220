"""Has an engine copy columns of a Parquet file into a format of its own, with its default options."""

import pyarrow.csv
import pyarrow.parquet

from readers import ENGINES


def write(engine, source, names, file_format, path, key=None):
    """With a key, the path is a folder that is partitioned by that column."""
    reader = ENGINES[engine](source)
    if engine == "Spark":
        writer = reader.frame.select(names).write.option("header", True)
        writer.save(path, format=file_format, partitionBy=key)
    elif engine == "Polars":
        write_file = getattr(reader.frame.select(names).collect(), "write_" + file_format.replace("json", "ndjson"))
        write_file(path, **({"partition_by": key} if key else {}))
    elif key:
        pyarrow.parquet.write_to_dataset(reader.read().select(names), path, [key])
    else:
        write_table = {"parquet": pyarrow.parquet.write_table, "csv": pyarrow.csv.write_csv}[file_format]
        write_table(reader.read().select(names), path)
