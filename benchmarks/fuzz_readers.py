"""Reads damaged workbooks and CSV files, which must give sheets or an InputError, in silence.

    python -m benchmarks.fuzz_readers [FILES_OF_EACH_FORMAT [FIRST_SEED]]

Run it from the repository's root, on Linux. It prints each failure with its format and seed, then
the slowest file and the peak memory. A file that can be read also goes through a link. The small
files that ask for endless work come last.
"""

import contextlib
import io
import resource
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path
from random import Random

import schedkit
from tests.files.damaged_files import FORMATS, damaged, read
from tests.files.swollen_files import SWOLLEN

PLANT = {"problem": "lssp", "horizon": 48, "recipes": [{"machine": "M", "product": "A", "rate": 9}]}
COLUMNS = {"product": "Item", "quantity": "Qty", "due": "Due"}


def outcome(content: bytes, path: Path) -> str:
    printed, result = io.StringIO(), "refused"
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            read(content)
            result = "read"
            path.write_bytes(content)
            schedkit.read(PLANT | {"orders": {"file": str(path), "columns": COLUMNS}})
    except schedkit.InputError as error:
        result = "FAILED: out of memory" if "memory" in str(error) else result
    except Exception as error:
        return f"FAILED: {error!r:.200}"
    return f"FAILED: printed {printed.getvalue():.200}" if printed.getvalue() else result


def campaign(title: str, files, path: Path) -> None:
    counts, slowest = Counter(), (0.0, "")
    for name, content in files:
        began = time.process_time()
        result = outcome(content, path)
        slowest = max(slowest, (time.process_time() - began, str(name)))
        counts[result.partition(":")[0]] += 1
        if result.startswith("FAILED"):
            print(title, name, result)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{title}: {dict(counts)}; slowest {slowest[0]:.2f} s ({slowest[1]}); {peak:.0f} MB so far",
        flush=True,
    )


def main(count: int = 10_000, first: int = 0) -> None:
    warnings.simplefilter("ignore", schedkit.InputWarning)
    with tempfile.TemporaryDirectory() as folder:
        path, seeds = Path(folder, "orders"), range(first, first + count)
        for kind in FORMATS:
            campaign(kind, ((seed, damaged(kind, Random(seed))) for seed in seeds), path)
        campaign("swollen", ((name, make()) for name, (make, _) in SWOLLEN.items()), path)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
