"""One build of a copy of the source, which is gone before any test begins."""
import dataclasses
import pathlib
import shutil
import subprocess

import pytest

from harness.server import ROOT


@dataclasses.dataclass(frozen=True)
class Products:
    deb: pathlib.Path
    installed: pathlib.Path  # the DESTDIR of `meson install`
    reinstalled: pathlib.Path  # another, which had a configuration


def not_source(folder, names):
    return [name for name in names
            if folder == str(ROOT) and name.startswith(("build", ".git", ".mypy_cache"))]


@pytest.fixture(scope="session")
def products(tmp_path_factory):
    top = tmp_path_factory.mktemp("products")
    checkout = shutil.copytree(str(ROOT), top / "checkout", ignore=not_source)
    # The optimiser finds warnings that the sanitised build does not.
    deb = subprocess.run([checkout / "scripts/package", "-Dwerror=true"], stdout=subprocess.PIPE,
                         text=True, check=True).stdout.strip()
    made = Products(pathlib.Path(shutil.copy(deb, top)), top / "installed", top / "reinstalled")
    (made.reinstalled / "etc/mcpttd").mkdir(parents=True)
    (made.reinstalled / "etc/mcpttd/mcpttd.xml").write_text("the operator's own")
    for destination in made.installed, made.reinstalled:
        subprocess.run(["meson", "install", "--quiet", "-C", checkout / "build-package",
                        "--destdir", destination], check=True)
    shutil.rmtree(checkout)
    return made
