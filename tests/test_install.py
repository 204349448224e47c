import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from support import ROOT

UV = str(Path(sys.executable).with_name("uv"))


def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    subprocess.run(
        [UV, "build", "--quiet", "--wheel", "--python", sys.executable, "--out-dir", tmp_path, ROOT], check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    assert {name.split("/")[0].split("-")[0] for name in zipfile.ZipFile(wheel).namelist()} == {"fullcred"}
    python = installed(tmp_path, wheel)

    def run(*arguments):
        environment = os.environ | {"FULLCRED_WORKSPACE": "", "AIRFLOW_HOME": str(tmp_path / "airflow")}
        return subprocess.check_output([python, *arguments], cwd=tmp_path, text=True, env=environment)

    shown = run(python.with_name("fullcred"), "demo")
    assert all(words in shown for words in ("SYNTHETIC", "credibility_guideline", "mlr_tolerance", "rbc_factors"))
    assert (tmp_path / "workspace/releases/2013-r1/report.html").exists()
    dags = Path(
        run("-c", "from fullcred.airflow.bundle import FullcredBundle as B; print(B(name='x').path)").splitlines()[-1]
    )
    assert dags.is_relative_to(tmp_path)
    assert {path.stem for path in dags.glob("*.py")} == {"annual_refresh", "backfill", "data_quality"}


def test_it_installs_from_git(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    python = installed(tmp_path, f"git+{ROOT.as_uri()}")
    assert "26,865" in subprocess.check_output([python.with_name("fullcred"), "published"], cwd=tmp_path, text=True)


def installed(folder, requirement):
    """A new environment with fullcred alone in it. It borrows this one's libraries, but not its editable install."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"], check=True)
    python = folder / "env/bin/python"
    subprocess.run([UV, "pip", "install", "--quiet", "--no-deps", "--python", python, requirement], check=True)
    (next(folder.glob("env/lib/*/site-packages")) / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return python
