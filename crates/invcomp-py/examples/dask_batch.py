"""Spreads a batch of inversions over a Dask cluster. Give `Client` an address for a real one."""

import numpy as np
from dask.distributed import Client

import invcomp


def main() -> None:
    a = np.random.default_rng(0).normal(size=(1000, 6, 6))
    chunks = np.array_split(invcomp.compound(a, 3), 8)
    with Client(n_workers=2, host="127.0.0.1", dashboard_address=None) as client:
        results = client.gather(client.map(invcomp.invert, client.scatter(chunks), k=3))
    found = np.concatenate([result.matrix for result in results])
    print(f"{len(found)} matrices, largest error {np.abs(found - a).max():.1e}")


if __name__ == "__main__":
    main()
