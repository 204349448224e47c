import json
import socket
import time

import httpx
import pytest


@pytest.fixture
def free_port():
    def find():
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            return probe.getsockname()[1]

    return find


class Api:
    """The REST API of an Airflow that the test has started."""

    def __init__(self, local):
        self.web = httpx.Client(base_url=local.address, trust_env=False, timeout=60)
        login = {"username": local.user, "password": json.loads(local.password_file.read_text())[local.user]}
        self.web.headers["Authorization"] = "Bearer " + self.web.post("/auth/token", json=login).json()["access_token"]
        self.until(lambda: self.get("dags")["total_entries"] == 3)

    def get(self, path):
        return self.send("GET", path)

    def send(self, method, path, **body):
        return self.web.request(method, f"/api/v2/{path}", json=body or None).raise_for_status().json()

    def trigger(self, dag, run, **conf):
        self.send("POST", f"dags/{dag}/dagRuns", dag_run_id=run, logical_date=None, conf=conf)

    def runs(self, dag):
        return self.get(f"dags/{dag}/dagRuns")["dag_runs"]

    def tasks(self, dag, run):
        return self.get(f"dags/{dag}/dagRuns/{run}/taskInstances")["task_instances"]

    def finished(self, dag, count):
        self.until(lambda: sum(run["state"] in ("success", "failed") for run in self.runs(dag)) >= count)
        return self.runs(dag)

    @staticmethod
    def until(condition, seconds=480, pause=1):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, "timed out"
            time.sleep(pause)
        return result


@pytest.fixture
def api_of():
    return Api
