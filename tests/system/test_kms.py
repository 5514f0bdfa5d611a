"""mcptt-kms as a user meets it, and wolfSSL's place beside OpenSSL in the programs."""
import datetime
import os
import re
import stat
import subprocess

import pytest

from harness.kms import key_folder, kms
from harness.network import PATIENCE
from harness.server import PROGRAM

ALICE, BOB = "sip:alice@mcptt.example", "sip:bob@mcptt.example"


def days_left(line):
    end = datetime.datetime.strptime(line.partition("until ")[2], "%Y-%m-%d %H:%M UTC")
    return (end.replace(tzinfo=datetime.UTC) - datetime.datetime.now(datetime.UTC)).days


def test_a_year_of_keys_for_their_owner_alone(tmp_path):
    folder = tmp_path / "keys"
    kms("init", folder, check=True, umask=0)
    issued = kms("issue", folder, ALICE, check=True, umask=0)
    assert 364 <= days_left(issued.stdout.strip()) <= 365 + 30
    checked = kms("check", folder, ALICE, check=True)
    assert (checked.stdout, checked.stderr) == (issued.stdout, "")
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in [folder, *folder.iterdir()]}
    assert modes == {"keys": 0o700, "master.secret": 0o600, "kms.mcptt.example.kms": 0o600,
                     "alice@mcptt.example.user": 0o600}


def test_a_kms_is_never_replaced(tmp_path):
    folder = key_folder(tmp_path / "keys", ALICE)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    again = kms("init", folder, "--domain", "other.example")
    assert again.returncode == 1 and "has a KMS already" in again.stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_check_reports_each_user_and_needs_no_master_secret(tmp_path):
    folder = key_folder(tmp_path / "keys", ALICE, BOB)
    (folder / "master.secret").unlink()
    (folder / "alice@mcptt.example.user").chmod(0o644)
    (folder / "bob@mcptt.example.user").chmod(0o640)
    checked = kms("check", folder, ALICE, BOB)
    assert checked.returncode == 1
    assert checked.stdout.startswith(f"{BOB}: keys valid until")
    assert "alice@mcptt.example.user: anyone may read" in checked.stderr
    assert "bob@mcptt.example.user: its group may read" in checked.stderr


@pytest.mark.parametrize("encoding, line_end", [
    ("utf-8", "\r\n"), ("utf-8", "\r"), ("utf-16-le", "\r\n"), ("utf-16-be", "\n")])
def test_files_may_be_saved_by_any_editor(tmp_path, encoding, line_end):
    folder = key_folder(tmp_path / "keys", ALICE)
    before = kms("check", folder, ALICE, check=True).stdout
    for path in folder.iterdir():
        path.write_text("\ufeff" + path.read_text(), encoding, newline=line_end)
    assert kms("check", folder, ALICE, check=True).stdout == before
    kms("issue", folder, "--days", "1", BOB, check=True)


@pytest.mark.parametrize("content, why", [
    (b"", "the file is empty"), ("\u016dcptt-user-keys 1".encode("utf-16"), "not ASCII")])
def test_file_without_keys_says_why(tmp_path, content, why):
    folder = key_folder(tmp_path / "keys", ALICE)
    (folder / "alice@mcptt.example.user").write_bytes(content)
    assert why in kms("check", folder, ALICE).stderr


def test_keys_that_run_out_soon_give_a_warning(tmp_path):
    kms("init", tmp_path, "--uri", "kms", check=True)
    certificate = tmp_path / "kms.kms"
    certificate.write_text(certificate.read_text().replace("period 2592000", "period 86400"))
    kms("issue", tmp_path, "--days", "2", ALICE, check=True)
    warning = kms("check", tmp_path, ALICE, check=True).stderr
    assert re.search(r"run out in less than \d days; renew them with 'mcptt-kms issue'", warning)
    assert "at most 128 key periods" in kms("issue", tmp_path, ALICE).stderr


@pytest.mark.parametrize("arguments", [
    "", "init", "renew keys", "issue keys", f"init keys {ALICE}", f"issue keys --days 0 {ALICE}",
    f"issue keys --uri kms {ALICE}", f"check keys --days 1 {ALICE}", "--colour"])
def test_misuse(tmp_path, arguments):
    done = kms(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and "mcptt-kms --help" in done.stderr
    assert not list(tmp_path.iterdir())


def test_help_and_version():
    assert kms("--help", check=True).stdout.startswith("Usage: mcptt-kms init FOLDER")
    assert re.fullmatch(r"mcptt-kms \d+\.\d+\.\d+\n", kms("--version", check=True).stdout)


@pytest.mark.parametrize("name", ["mcpttd", "mcptt-ua"])
def test_wolfssl_takes_over_no_name_of_openssl(name):
    """Both export a few names, and the dynamic linker gives each to the library it loaded first."""
    trace = subprocess.run([PROGRAM.with_name(name), "--version"], capture_output=True, text=True,
                           env=os.environ | {"LD_BIND_NOW": "1", "LD_DEBUG": "bindings"},
                           check=True, timeout=PATIENCE).stderr
    providers = set(re.findall(r"binding file \S*/libssl\.so\S* \S+ to \S*/(lib\w+)\.so", trace))
    assert "libssl" in providers and "libwolfssl" not in providers
