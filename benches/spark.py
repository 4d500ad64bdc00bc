"""Times `halite.spark.validate` on `loan`, in local mode on two cores, and the command likewise.

    target/release/records loan 1000000 > loan.jsonl
    python benches/spark.py loan.jsonl target/release/halite

The records are copied into several Parquet files. Each job counts the valid rows of all.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import halite
import halite.spark
import pyarrow as pa
import pyarrow.json
import pyarrow.parquet
from pyspark.sql import SparkSession

FILES = 10
ROUNDS = 3
SPECS = Path(__file__).parent / "workloads/loan.json"


def start_spark() -> SparkSession:
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    return builder.config("spark.ui.showConsoleProgress", "false").getOrCreate()


def report(name: str, job: Callable[[], int], expected: int, rows: int) -> None:
    seconds = []
    for _ in range(1 + ROUNDS):
        start = time.perf_counter()
        if job() != expected:
            sys.exit(f"{name} gave a wrong count")
        seconds.append(time.perf_counter() - start)
    # The first round warms the JVM and starts the workers.
    print(f"| {name} | {rows / statistics.median(seconds[1:]) / 1e6:.2f} |")


def main(records: str, command: str, folder: str) -> None:
    table, files = pyarrow.json.read_json(records), [f"{folder}/{n}.parquet" for n in range(FILES)]
    for file in files:
        pyarrow.parquet.write_table(table, file)
    validator = halite.Specs.from_path(SPECS).validator("bench/Loan")
    rows, valid = FILES * len(table), FILES * pa.array(validator.is_valid_arrow(table)).true_count
    frame = start_spark().read.parquet(folder)

    def by_command() -> int:
        options = ["--specs", str(SPECS), "--type", "bench/Loan", "--jobs", "2", "--summary"]
        done = subprocess.run([command, "validate", *options, *files], capture_output=True)
        return int(done.stderr.split()[0])

    print("| Job | Million rows a second |\n| --- | ---: |")
    checked = halite.spark.validate(frame, validator)
    report("`halite.spark.validate`", checked.where("valid").count, valid, rows)
    unchanged = frame.mapInArrow(lambda batches: batches, frame.schema)
    report("`mapInArrow` that does nothing", unchanged.count, rows, rows)
    report("`halite validate --summary`", by_command, valid, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], scratch)
