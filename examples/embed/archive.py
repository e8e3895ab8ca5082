"""Many stations on a Dask cluster: archive.py STATION_TABLE FILE...

Each file is run on a worker, and the results are merged. The engine travels with its packs.
To use a real cluster, give its address to Client in place of the local one.
"""

import json
import sys
from collections.abc import Sequence

import pasquill
from distributed import Client, LocalCluster


def run_archive(client: Client, engine: pasquill.Engine, stations: str, files: Sequence[str]) -> pasquill.Result:
    parts = client.map(engine.run, files, stations=stations, keep_records=False, pure=False)
    merged: pasquill.Result = client.submit(pasquill.merge, parts).result()
    return merged


if __name__ == "__main__":
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as local:
        json.dump(run_archive(local, pasquill.Engine(), sys.argv[1], sys.argv[2:]).summary, sys.stdout)
