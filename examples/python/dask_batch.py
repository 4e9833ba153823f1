"""A chip's gate set on a Dask cluster: two local workers, or the scheduler at ADDRESS.

python dask_batch.py OUT [ADDRESS]
"""

import sys
from pathlib import Path

from distributed import Client

from riga_plugin.dask import run_batch

BATCH = Path(__file__).parents[1] / "batch/manila.yaml"


def main(out: str = "pulses", address: str | None = None) -> bool:
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with Client(address) if address else Client(host="127.0.0.1", **local) as client:
        result = run_batch(client, BATCH, out)
    print(result)
    return result.passed


if __name__ == "__main__":
    sys.exit(0 if main(*sys.argv[1:]) else 1)
