"""Calls the functions of the Python files beside this one, with a line of JSON for each request and each answer."""

import importlib
import json
import os
import sys
import traceback

# Whatever a library or Spark's JVM prints goes to standard error, where it cannot pass for an answer.
answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

for line in sys.stdin:
    request = json.loads(line)
    try:
        module, function = request["function"].split(".")
        result = getattr(importlib.import_module(module), function)(**request["arguments"])
        answer = json.dumps({"result": result})
    except BaseException:  # A panic in a Rust library is no Exception.
        answer = json.dumps({"error": traceback.format_exc()})
    print(answer, file=answers, flush=True)
