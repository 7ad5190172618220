"""Writes one lazy Polars plan to Parquet, and prints the time and peak memory as Measure-Job does.

Usage: python polars_verbs.py <folder of the inputs> <the plan, as Python> <target>
"""
import json
import sys
import time

import polars as pl


def peak_megabytes():
    if sys.platform == 'win32':
        return 0
    import resource
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1024 ** 2 if sys.platform == 'darwin' else 1024)


folder, plan, target = sys.argv[1:]
start = time.perf_counter()
inputs = {name: pl.scan_parquet(f'{folder}/{name}.parquet') for name in ('groups', 'left', 'small', 'large')}
eval(plan, {'pl': pl, 'col': pl.col, **inputs}).sink_parquet(target, compression='snappy')
print(json.dumps({'Seconds': time.perf_counter() - start, 'PeakMB': peak_megabytes()}))
