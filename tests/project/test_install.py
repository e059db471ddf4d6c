"""The package as users get it, away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def pip(*arguments):
    subprocess.run(
        [sys.executable, "-m", "pip", "-q", *map(str, arguments), "--no-deps", "--no-build-isolation"],
        check=True,
    )


def lend_machine_code(site):
    """numba takes it only for the very same source, and compiles whatever the other tests have not."""
    for path in ROOT.glob("qra/**/__pycache__/*.nbc"):
        if (folder := site / path.parent.relative_to(ROOT)).parent.is_dir():
            folder.mkdir(exist_ok=True)
            shutil.copy(path, folder)


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_init_and_run_once_installed(tmp_path, origin):
    if origin == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        (package,) = tmp_path.glob("transport_qra-*.whl")
    elif (ROOT / ".git").exists() and shutil.which("git"):
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    pip("install", package, "--target", tmp_path / "site", "--no-compile")
    assert not list((tmp_path / "site").rglob("*.nbc"))
    lend_machine_code(tmp_path / "site")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    assert python("-c", "import qra; print(qra.__file__)").startswith(str(tmp_path / "site"))
    for example in ("starter", "itineraries"):
        python("-m", "qra", "init", example, "--example", example)
        if origin == "git":  # the same files, so compiling them again would show nothing
            assert "is valid" in python("-m", "qra", "check", f"{example}/study.yaml")
            continue
        assert "The line netherlands-routes is" in python(
            "-m", "qra", "run", f"{example}/study.yaml", "--out", f"{example}/out"
        )
        assert (tmp_path / example / "out/report.html").is_file()
    # These read the library's data, and a bow-tie beside its study.
    assert "unverified" in python("-m", "qra", "library", "lpg")
    python("-m", "qra", "init", "depot", "--example", "depot")
    assert "tank rupture" in python("-m", "qra", "bowtie", "depot/unloading.yaml")
