"""The server behind a real Kamailio, both on the files in config/kamailio.

Those are used as they are written, but moved to this test's own addresses and ports.
"""
import contextlib
import re

import pytest

from harness import Call, System
from harness.config import CONTROLLING_PSI, DOMAIN, Group
from harness.credentials import Digest
from harness.network import host_port
from harness.program import Program
from harness.server import ROOT, Server
from harness.sip import uri_of

pytestmark = pytest.mark.topology("combined")

SAMPLES = ROOT / "config" / "kamailio"
FIRE = Group(f"sip:fire@{DOMAIN}")


class ServerBehindCore(Server):
    def sip_address(self, seen_from=""):
        """Clients send to the core."""
        return self.system.core_address


class KamailioSystem(System):
    def __init__(self, directory):
        super().__init__(directory)
        self.front = self.back = ServerBehindCore(self, 0, self.front.roles)
        self.servers = [self.front]
        self.core_address = self.network.host(2), self.front.sip_port
        self.kamailio = None

    def _moved(self, name):
        moves = {"127.0.0.2": self.core_address[0], "127.0.0.3": self.front.host,
                 "5060": self.front.sip_port, "8080": self.front.admin_port}
        return re.sub(r"\d[\d.]*", lambda found: str(moves.get(found[0], found[0])),
                      (SAMPLES / name).read_text())

    def write_configuration(self):
        self.front.config_file.write_text(self._moved("mcpttd.xml"))
        (self.directory / "kamailio.cfg").write_text(self._moved("kamailio.cfg"))

    def start_with_core(self):
        self.start()
        self.kamailio = Program(self.network, self.directory, "kamailio", "-DD", "-E", "-m", "16",
                                "-f", "kamailio.cfg", "-Y", self.directory, "-w", self.directory)
        self.kamailio.logged("the core is ready")

    def close(self):
        if self.kamailio:
            self.kamailio.close()
        super().close()


@pytest.fixture
def system(tmp_path):
    with contextlib.closing(KamailioSystem(tmp_path)) as system:
        yield system


def handsets(system, transport="udp"):
    """Alice, Bob and Carol, whom the core knows. It is running on return."""
    phones = [system.handset(name, transport=transport) for name in ("alice", "bob", "carol")]
    system.start_with_core()
    return phones


def register(*phones):
    """The token is in the REGISTER alone, so the server must find it in the enclosed message."""
    for phone in phones:
        phone.register(access_token=f"token-{phone.name}").expect(200)
        phone.system.front.logged(f"user={phone.id} signed on client={phone.client_id}")


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_clients_register_affiliate_and_talk_in_a_group(system, transport):
    alice, bob, carol = phones = handsets(system, transport)
    register(*phones)
    alice.dial(FIRE).refused(403, 120)
    for phone in phones:
        phone.publish_settings().expect(200)
        phone.affiliate(FIRE)

    a = alice.dial(FIRE)
    b, c = bob.incoming().answer(), carol.incoming().answer()
    answer = a.connect()
    call = Call([a, b, c]).greeted()
    for talker in call:
        listeners = [leg for leg in call if leg is not talker]
        talker.take_floor(*listeners)
        talker.talk_to(*listeners)
        talker.release_floor(*listeners)
    a.modify(a.local.text)
    a.hang_up()
    b.hang_up()
    bye = c.expect("BYE").request

    core = host_port(system.core_address)
    assert core in answer["Record-Route"] and core in b.invite["Record-Route"]
    assert core in bye["Via"] and bye.uri == carol.contact
    system.wait_until_idle()


def test_registration_ends_at_the_server_too(system):
    alice, bob, _ = handsets(system)
    register(alice, bob)
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    a.cancel().expect(200)
    b.expect("CANCEL")
    bob.register(0).expect(200)
    system.front.logged(f"user={bob.id} signed off")
    assert alice.dial(bob).refused(404).warnings
    assert bob.dial(alice).refused(403).start.endswith("Not Registered")


def test_parameters_of_the_psi_do_not_matter(system):
    alice, bob, _ = handsets(system)
    register(alice, bob)
    alice.call(bob, uri=f"sip:participating@{DOMAIN.upper()};transport=udp")


def test_nobody_gets_in_without_a_password_and_a_token(system):
    alice, bob, carol = handsets(system)
    register(carol)
    for digest in (Digest("alice", "a guess"), Digest("bob", "bob's secret")):
        alice.agent.digest = digest
        alice.register(access_token="token-alice").refused(401)
    assert alice.dial(carol).refused(403).start.endswith("Not Registered")

    bob.register(access_token="token-alice").expect(200)
    system.front.logged(f"user={bob.id} is not authorised")
    bob.dial(carol).refused(404, 141)

    round_the_core = bob.prepare(carol)
    round_the_core.next_hop = system.front.host, system.front.sip_port
    round_the_core.send().refused(403)


def test_core_asserts_the_identity_that_registered(system):
    alice, bob, carol = handsets(system)
    register(alice, bob, carol)
    forged = f"<{carol.public_id}>"
    _, b = alice.call(bob, info={"mcptt-calling-user-id": carol.id}, headers={
        "From": f"{forged};tag=1", "P-Asserted-Identity": [forged, forged],
        "P-Preferred-Identity": forged})
    assert b.invite.info["mcptt-calling-user-id"] == alice.id
    assert carol.public_id not in map(uri_of, b.invite.items("P-Asserted-Identity"))


def test_client_cannot_pose_as_a_server(system):
    alice, bob, carol = handsets(system)
    register(alice, bob, carol)
    server = host_port((system.front.host, system.front.sip_port))
    info = {"mcptt-calling-user-id": carol.id, "mcptt-request-uri": bob.id}

    for uri in (CONTROLLING_PSI, f"sip:controlling@{server}"):
        response = alice.dial(bob, uri=uri, info=info).refused(403)
        assert response.start.endswith("Not The Participating Function")

    plain = f"<{alice.contact}>"
    for contact in ({"Contact": f"{plain};isfocus"}, {"m": f"{plain};IsFocus"},
                    {"Contact": f"{plain}\r\n ;isfocus"}, {"Contact": [plain, f"{plain};isfocus"]}):
        response = alice.dial(bob, info=info, headers=contact).refused(403)
        assert response.start.endswith("A Client Is No Focus")

    # The core lets a To tag pass for a dialog, and the server knows better.
    alice.dial(bob, uri=CONTROLLING_PSI, info=info,
               headers={"To": f"<{CONTROLLING_PSI}>;tag=1"}).refused(481)
    assert not bob.legs
