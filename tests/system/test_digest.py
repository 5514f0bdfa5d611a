"""Digest authentication of untrusted sources (RFC 3261 22, RFC 7616, RFC 8760)."""
import pytest

from harness.config import DOMAIN
from harness.credentials import Digest, challenges, digest_hash

pytestmark = pytest.mark.topology("combined")
FAILURES_BEFORE_SLOWING = 5


@pytest.fixture
def bob(system):
    return system.handset("bob")


def challenged(client):
    """Gets a challenge, and returns the client's Digest, which it no longer uses by itself."""
    digest, client.agent.digest = client.agent.digest, None
    return digest.take(client.register().expect(401))


def register_signed(client, digest, **changes):
    return client.send(digest.sign(client.register_message(), **changes))


def is_stale(response):
    return {offer.get("stale", "").lower() for offer in challenges(response).values()} == {"true"}


def test_challenge(bob):
    bob.agent.digest = None
    first, second = (challenges(bob.register().expect(401)) for _ in range(2))
    assert first.keys() == {"MD5", "SHA-256"}
    for offer in first.values():
        assert (offer["realm"], offer["qop"], offer.get("stale")) == (DOMAIN, "auth", None)
    assert first["MD5"]["nonce"] != second["MD5"]["nonce"]


def test_every_request_but_options_is_challenged(alice, bob):
    bob.register().expect(200)
    bob.agent.digest = None
    bob.dial(alice).refused(401)
    bob.publish_settings().refused(401)
    bob.publish_groups().refused(401)
    bob.subscribe("presence").refused(401)
    bob.command(bob).refused(401)
    bob.register(0).refused(401)
    bob.request("OPTIONS").expect(200)
    alice.call(bob)


@pytest.mark.parametrize("algorithm", ["MD5", "SHA-256"])
@pytest.mark.parametrize("stored", ["password", "ha1"])
def test_right_and_wrong_password(system, bob, algorithm, stored):
    system.configure("sip", realm="Fire & rescue")
    password = "sécret <&>"
    ha1 = digest_hash(algorithm, "bob", "Fire & rescue", password)
    bob.configure(**{"password": password} if stored == "password" else
                  {"password": None, "ha1": ha1})
    for wrong in ("", password.upper(), ha1):
        bob.agent.digest = Digest("bob", wrong, algorithm)
        bob.register().refused(403)
    bob.agent.digest = Digest("bob", password, algorithm)
    assert bob.registered_contacts() == {}
    bob.register().expect(200)
    assert password not in system.front.log


def test_unknown_user_looks_like_a_wrong_password(alice, bob):
    refusals = []
    for username in ("bob", "nobody", "alice"):  # Alice has no password
        bob.agent.digest = Digest(username, "")
        refusals.append(bob.register().refused(403).warnings)
    assert refusals[0] == refusals[1] == refusals[2]


def test_forms_of_the_username(bob):
    for username in ("bob", "bob@ims.example", "bob@mcptt.example"):
        bob.agent.digest.username = username
        bob.register().expect(200)


def test_algorithm_that_is_not_configured(system, bob):
    system.configure("sip", digest="SHA-256")
    bob.agent.digest.algorithm = "SHA-256"
    digest = challenged(bob)
    digest.algorithm = "MD5"
    assert challenges(register_signed(bob, digest).expect(401)).keys() == {"SHA-256"}


def test_replay_is_refused(system, alice, bob):
    eavesdropper = system.client(bob)
    digest = challenged(bob)
    removal = digest.sign(bob.register_message(0))
    bob.send(removal).expect(200)
    register_signed(bob, digest).expect(200)
    for sender in (bob, eavesdropper):
        replayed = sender.register_message(0, headers={
            "Contact": "*", "Authorization": removal["Authorization"]})
        sender.send(replayed).refused(401)
    alice.call(bob)


def test_nonce_counts_may_come_out_of_order_but_once_each(bob):
    digest = challenged(bob)
    for count, status in ((3, 200), (1, 200), (2, 200), (2, 401), (1000, 200), (3, 401)):
        register_signed(bob, digest, nc=f"{count:08x}").expect(status)


def test_without_qop_a_nonce_is_good_once(bob):
    digest = challenged(bob)
    digest.qop = None
    register_signed(bob, digest).expect(200)
    digest.take(register_signed(bob, digest).expect(401))
    register_signed(bob, digest).expect(200)


def test_retransmission_is_no_replay(system, alice, bob):
    digest = challenged(bob)
    register = register_signed(bob, digest)
    register.expect(200)
    register.send()
    system.wait(lambda: len(register.responses) == 2, "the response again")
    assert register.statuses == [200]

    call = bob.prepare(alice)
    digest.sign(call.invite)
    call.send().transaction.send()
    alice.incoming().answer()
    call.connect()
    assert 401 not in call.transaction.statuses
    bob.agent.digest = digest


def test_nonce_goes_stale(system, bob):
    system.configure("sip", nonce_lifetime="1s")
    digest = challenged(bob)

    def refusal():
        final = register_signed(bob, digest).outcome()
        return final.status != 200 and final

    response = system.wait(refusal, "the nonce to expire")
    assert response.status == 401 and is_stale(response)
    register_signed(bob, digest.take(response)).expect(200)


def test_nonce_must_be_one_that_this_process_gave_to_this_host(system, bob):
    elsewhere = system.client(bob)
    digest = challenged(bob)
    nonce = digest.challenge["nonce"]
    for forged in ("", "0" * len(nonce), nonce[:-2], nonce[::-1]):
        register_signed(bob, digest, nonce=forged).refused(401)
    register_signed(elsewhere, digest).refused(401)
    register_signed(bob, digest).expect(200)
    system.front.stop()
    system.front.start_again()
    assert is_stale(register_signed(bob, digest).refused(401))


def test_credentials_fit_one_method_and_uri(alice, bob):
    digest = challenged(bob)
    register_signed(bob, digest, uri="sip:other@elsewhere.example").refused(400, "uri")
    signed_as_options = digest.sign(bob.message("OPTIONS", f"sip:{DOMAIN}", bob.public_id))
    bob.register(headers={"Authorization": signed_as_options["Authorization"]}).refused(403)
    alice.dial(bob).refused(404)


def test_malformed_credentials(alice, bob):
    digest = challenged(bob)
    for changes in ({"username": None}, {"uri": None}, {"response": None}, {"cnonce": None},
                    {"nc": None}, {"nc": "1"}, {"nc": "00000000"}, {"qop": "auth-int"}):
        register_signed(bob, digest, **changes).refused(400)
    for changes in ({"realm": "other.example"}, {"algorithm": "MD5-sess"}, {"nonce": None}):
        register_signed(bob, digest, **changes).refused(401)
    for changes in ({"response": ""}, {"response": "f" * 3000}, {"username": "%s%n" * 500}):
        register_signed(bob, digest, **changes).refused(403)
    for header in ("Basic Ym9iOmJvYg==", "Digest", 'Digest username="bob'):
        bob.register(headers={"Authorization": header}).refused(401)
    alice.dial(bob).refused(404)


def test_guessing_is_slowed_without_locking_the_user_out(system, bob):
    guesser = system.client(bob)
    for guess in range(FAILURES_BEFORE_SLOWING):
        guesser.agent.digest.password = f"guess {guess}"
        guesser.register().refused(403)
    guesser.agent.digest.password = bob.agent.digest.password
    assert int(guesser.register().refused(503)["Retry-After"]) > 0
    bob.register().expect(200)
    system.wait(lambda: guesser.register().outcome().status == 200, "the end of the wait")
