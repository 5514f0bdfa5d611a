"""mcptt-kms, and the folders that it makes."""
import subprocess

from .network import PATIENCE
from .server import PROGRAM, SANITIZER_REPORT


def kms(*arguments, **options):
    done = subprocess.run([PROGRAM.with_name("mcptt-kms"), *arguments], capture_output=True,
                          text=True, timeout=4 * PATIENCE, **options)
    assert not SANITIZER_REPORT.search(done.stderr), done.stderr
    return done


def key_folder(folder, *users, uri="kms.mcptt.example"):
    """A new KMS, with keys for these MCPTT IDs."""
    kms("init", folder, "--uri", uri, check=True)
    kms("issue", folder, "--days", "31", *users, check=True)
    return folder
