"""The DAGs as an Airflow bundle, wherever fullcred is installed."""

from typing import Any

from airflow.dag_processing.bundles.local import LocalDagBundle

from fullcred import resources


class FullcredBundle(LocalDagBundle):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(path=str(resources.folder("dags")), **kwargs)
