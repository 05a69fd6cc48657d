"""Which models in a grid have a radial-orbit instability? Maps the grid over a Dask cluster."""

from distributed import Client, LocalCluster

import kalnajs


def search(model: kalnajs.Model) -> kalnajs.results.ModesResult:
    kalnajs.set_threads(1)  # Dask already keeps every core busy.
    return kalnajs.modes(model, l=2, tolerance=1e-4)


def main() -> None:
    models = [family(anisotropy_radius=r) for family in (kalnajs.Plummer, kalnajs.Isochrone) for r in (0.9, 1.0, 3.0)]

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    # On Slurm, install dask-jobqueue and use these lines instead:
    #     from dask_jobqueue import SLURMCluster
    #     cluster = SLURMCluster(cores=16, processes=16, memory="16GB", walltime="01:00:00")
    #     cluster.scale(jobs=10)
    with cluster, Client(cluster) as client:
        results = client.gather(client.map(search, models))

    for model, result in zip(models, results, strict=True):
        verdict = f"grows at {result.modes[0].omega.imag:.4f}" if result.modes else "no mode"
        print(f"{model!r}: {verdict}" + ("" if result.done else f" (not done: {result.shortfalls[0]})"))


if __name__ == "__main__":
    main()
