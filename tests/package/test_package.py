"""The .deb and `meson install`, with the source that they came from gone."""
import pathlib
import re
import stat
import subprocess

import pytest

from harness.namespace import isolated
from installation import Machine, Site, output

PROGRAMS = {"mcpttd": 8, "mcpttctl": 1, "mcptt-ua": 1, "mcptt-kms": 1}


@pytest.fixture(scope="module")
def unpacked(products, tmp_path_factory):
    root = tmp_path_factory.mktemp("unpacked")
    output("dpkg-deb", "--extract", products.deb, root)
    return root


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path / "root")


def test_meson_install_carries_a_call(products, tmp_path):
    def body():
        with Site(products.installed, tmp_path) as site:
            server = site.serve()
            with site.call():
                assert "sip:alice@mcptt.example" in output("mcpttctl", "calls")
            server.stop()
            assert server.process.returncode == 0
    isolated(body)


def test_meson_install_keeps_a_configuration(products):
    assert (products.reinstalled / "etc/mcpttd/mcpttd.xml").read_text() == "the operator's own"


def test_the_package_carries_a_call_through_its_own_upgrade(products, machine, tmp_path):
    def body():
        machine.dpkg("--install", products.deb)
        with Site(machine.root, tmp_path) as site:
            edited = site.config.read_text()
            server = site.serve()
            (machine.root / "main.pid").write_text(str(server.process.pid))
            with site.call():
                asked = machine.dpkg("--install", products.deb)
                server.logged(r"restarting \(calls: \d+\)[\s\S]* is ready$")
            assert asked == ["daemon-reload", "--quiet is-active mcpttd.service",
                             "kill --kill-who=main --signal=SIGUSR2 mcpttd.service"]
            running = pathlib.Path(f"/proc/{server.process.pid}/exe")
            assert running.samefile(machine.root / "usr/bin/mcpttd")
            assert site.config.read_text() == edited
    isolated(body)


def test_from_installing_to_purging(products, machine):
    config, state = machine.root / "etc/mcpttd", machine.root / "var/lib/mcpttd"
    assert machine.dpkg("--install", products.deb) == ["daemon-reload"]
    assert not list(machine.root.glob("**/*.wants"))
    assert re.search(r"^mcpttd:.*/nologin$", (machine.root / "etc/passwd").read_text(), re.M)
    assert stat.S_IMODE(config.stat().st_mode) == 0o750

    assert machine.dpkg("--install", products.deb)[-1] == "--quiet is-active mcpttd.service"
    state.mkdir()
    assert machine.dpkg("--remove", "mcpttd") == ["stop mcpttd.service", "daemon-reload"]
    assert (config / "mcpttd.xml").exists() and state.exists()
    machine.dpkg("--purge", "mcpttd")
    assert not config.exists() and not state.exists()


def test_every_program_has_its_page(unpacked):
    assert {path.name for path in (unpacked / "usr/bin").iterdir()} == set(PROGRAMS)
    for name, section in PROGRAMS.items():
        assert (unpacked / f"usr/share/man/man{section}/{name}.{section}.gz").exists()


def test_every_library_is_a_dependency_and_has_its_licence_told(products, unpacked):
    field = output("dpkg-deb", "--field", products.deb, "Depends")
    depends = [item.split()[0] for item in field.split(",") if "systemd" not in item]
    provided = {pathlib.Path(path).name for path in output("dpkg", "--listfiles", *depends).split()}
    needed = re.findall(r"NEEDED +(\S+)", output("objdump", "-p", *unpacked.glob("usr/bin/*")))
    assert needed and set(needed) <= provided

    notice = (unpacked / "usr/share/doc/mcpttd/copyright").read_text()
    told = re.findall(r"^  (\S+)", notice, re.MULTILINE)
    untold = [name for name in depends
              if not any(re.match(re.escape(stem) + r"[\d-]", name) for stem in told)]
    assert untold == []


def test_the_configuration_fits_the_schema(unpacked):
    output("xmllint", "--noout", "--schema", unpacked / "usr/share/mcpttd/mcpttd.xsd",
           unpacked / "etc/mcpttd/mcpttd.xml")


def test_systemd_takes_the_unit_for_sound_and_sandboxed(unpacked, tmp_path):
    unit = tmp_path / "mcpttd.service"
    text = (unpacked / "lib/systemd/system/mcpttd.service").read_text()
    unit.write_text(text.replace("=/usr/bin/", f"={unpacked}/usr/bin/"))
    assert output("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit,
                  stderr=subprocess.STDOUT) == ""
    output("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
