import polars


def write(path):
    polars.DataFrame({"id": [1, 9007199254740993]}).write_parquet(path)
