"""How real clients sign on and affiliate: requests 01 to 06 of tests/data/interop."""
import pytest

from harness import samples
from harness.config import DOMAIN, Group
from harness.credentials import Digest
from harness.events import FOREVER
from harness.signing_on import contacts

FIRE, OPS = Group(f"sip:fire@{DOMAIN}"), Group(f"sip:ops@{DOMAIN}")
MCOP_CLIENT = f"sip:alice@{DOMAIN}"
OPENMCX_CLIENT = "urn:uuid:a11ce000-0000-4000-8000-000000000001"


@pytest.fixture
def alice(system):
    samples.install(system)
    phone = system.phone("alice", contact=None, token="token-alice", answer_mode="manual")
    phone.client_id = MCOP_CLIENT
    return phone


def replay(sender, number, changes=None):
    return sender.send(samples.request(number, sender, changes))


def assert_signed_on(alice, bob):
    """Returns the INVITE of a call to her."""
    __tracebackhide__ = True
    alice.expect_groups(FIRE)
    alice.call(bob).caller.hang_up()
    return bob.call(alice)[1].invite


def test_01_register_third_party(alice, bob):
    assert replay(alice, 1).expect(200)["Expires"] == "300"
    assert assert_signed_on(alice, bob).uri == alice.public_id


def test_02_register_direct_mcop(alice, bob):
    contact = f"{alice.contact};transport=udp"
    assert contacts(replay(alice, 2).expect(200)) == {contact: 3600}
    assert assert_signed_on(alice, bob).uri == contact


def test_03_publish_settings_mcop(alice, bob):
    replay(alice, 2).expect(200)
    assert replay(alice, 3).expect(200)["SIP-ETag"]
    assert assert_signed_on(alice, bob)["Answer-Mode"] == "Auto"
    assert alice.subscribe("poc-settings").next().settings == {MCOP_CLIENT: "automatic"}


def test_04_publish_settings_openmcx(alice, bob):
    alice.client_id = OPENMCX_CLIENT
    response = replay(alice, 4).expect(200)
    assert response["SIP-ETag"] and response["Expires"] == str(FOREVER)
    assert assert_signed_on(alice, bob)["Answer-Mode"] == "Auto"


def test_05_publish_affiliation_mcop(alice, bob):
    replay(alice, 1).expect(200)
    alice.affiliate(OPS)
    replay(alice, 5).expect(200)
    assert alice.expect_groups(FIRE).presence.tuples.keys() == {MCOP_CLIENT}
    bob.affiliate(FIRE)
    alice.dial(FIRE)
    bob.incoming()


def test_06_publish_affiliation_openmcx(alice, bob):
    alice.client_id = OPENMCX_CLIENT
    replay(alice, 4).expect(200)
    alice.expect_groups(FIRE)
    replay(alice, 6).expect(200)
    alice.affiliations.until(lambda notify: notify.presence.p_id == "pid-06")
    alice.expect_groups(FIRE, OPS)


@pytest.mark.topology("combined")
@pytest.mark.parametrize("number, refusal", [
    (1, (403, 101)), (2, (403, 101)), (3, (403, 101)), (4, (403, 101)), (5, (404, 141)),
    (6, (404, 141))])
def test_with_another_token(alice, number, refusal):
    alice.configure(token="another")
    replay(alice, number).refused(*refusal)


@pytest.mark.topology("combined")
def test_mcop_straight_at_the_server(system, alice, bob):
    alice.configure(password="secret")
    handset = system.client(alice, host=system.untrusted_host)
    handset.client_id = MCOP_CLIENT
    handset.agent.digest = Digest("alice@ims.example", "secret")
    for number in (2, 3, 5):
        replay(handset, number).expect(200)
    assert_signed_on(handset, bob)
