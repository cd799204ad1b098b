import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support import ROOT


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    (tmp_path / "main.aeff").write_text("import async\nrun wait (async [| fun () -> gcd 12 18 |])")
    (site / "lark.py").write_text("raise ImportError")  # No release of Lark can break it.
    # Without `site`, the editable installation is out of sight, and its dependencies are not.
    libraries = [path for path in sys.path if path.endswith("-packages")]
    result = subprocess.run(
        [sys.executable, "-S", "-m", "aeff_cli", "run", "main.aeff"],
        cwd=tmp_path,
        env=os.environ
        | {"PYTHONPATH": os.pathsep.join([str(site), *libraries]), "XDG_CACHE_HOME": str(tmp_path)},
        capture_output=True,
        encoding="utf-8",
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("process 1 returned 6\n")


def test_an_editable_wheel_has_no_tables_to_go_stale(tmp_path):
    build_data = {"force_include": {}}
    for hook in WheelBuilder(str(ROOT)).get_build_hooks(str(tmp_path)).values():
        hook.initialize("editable", build_data)
        hook.finalize("editable", build_data, "")
    assert build_data == {"force_include": {}}
