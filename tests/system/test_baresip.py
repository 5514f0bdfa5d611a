"""baresip, a SIP phone that shares no code with the server or the harness, registers by digest."""
import contextlib

import pytest

from harness.network import UdpPort, host_port
from harness.program import Program
from harness.tls import TlsSystem

pytestmark = [pytest.mark.topology("combined"),
              pytest.mark.parametrize("transport", ["udp", "tls"])]

PASSWORD = "correct-horse"
# No module for sound, STUN or remote control.
CONFIG = """\
net_interface {host}
sip_listen {host}:0
sip_cafile {authority}
dns_server {dns}
module_path /usr/lib/baresip/modules
module g711.so
module_tmp uuid.so
module_app account.so
"""
ACCOUNT = ('<{identity};transport={transport}>;auth_pass={password};regint=600;'
           'outbound="sip:{server};transport={transport}"\n')


@pytest.fixture
def system(request, tmp_path):
    with contextlib.closing(TlsSystem(tmp_path, request.param)) as system:
        yield system


@pytest.fixture
def bob(system):
    return system.user("bob", password=PASSWORD)


@contextlib.contextmanager
def baresip(system, user, password, transport):
    """The server listens on `transport` alone."""
    system.configure("listen", transports=transport)
    folder = system.directory / "baresip"
    folder.mkdir()
    dns = UdpPort(system.network, system.untrusted_host)
    (folder / "config").write_text(CONFIG.format(
        host=system.untrusted_host, authority=system.authority.file, dns=host_port(dns.address)))
    (folder / "accounts").write_text(ACCOUNT.format(
        identity=user.public_id, transport=transport, password=password,
        server=host_port(system.front.sip_address())))
    program = Program(system.network, folder, "baresip", "-4", "-s", "-f", folder)
    with contextlib.closing(program):
        yield program
    assert dns.is_quiet()


def test_registers_and_leaves(system, bob, transport):
    with baresip(system, bob, PASSWORD, transport) as phone:
        phone.logged(rf"{{0/{transport.upper()}/v4}} 200 OK .*\[1 binding\]")
        assert "SIP/2.0 401 " in phone.log
        system.front.logged(f"user={bob.id} signed on")
        phone.stop()
        system.front.logged(f"user={bob.id} signed off")


def test_wrong_password_does_not_register(system, bob, transport):
    with baresip(system, bob, "wrong-horse", transport) as phone:
        phone.logged(r"reg: .* 403 Forbidden")
        system.front.logged('authentication failed .* wrong password, username "bob"')
        assert "signed on" not in system.front.log
