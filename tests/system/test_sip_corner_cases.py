"""One SIP leg off the usual path: INFO, privacy, probes, PRACK, forks, routes and odd requests."""
import socket

import pytest

from harness import bodies
from harness.network import family_of, host_port
from harness.sip import uri_of

pytestmark = pytest.mark.topology("combined")

both_methods = pytest.mark.parametrize("method", ["INVITE", "UPDATE"])
lone_participating = pytest.mark.topology("participating")

PACKAGE = "g.3gpp.mcptt-info"
RELIABLE = {"Require": "100rel"}


def send_with_info(leg, method, info, headers=None, sdp=None):
    request = leg.message(method, headers)
    request.attach([(bodies.SDP, sdp)] * bool(sdp) + [(bodies.INFO, bodies.write_info(info))])
    return leg.party.agent.transaction(request, leg.next_hop).send()


def hosted_call(phone, target, peer, **options):
    """The legs of a phone's call, and of the foreign controlling function that hosts it."""
    leg = phone.dial(target, **options)
    host = peer.host_call()
    leg.connect()
    return leg, host


# INFO

@lone_participating
def test_info_is_passed_on(alice, bob, peer):
    a, p = hosted_call(alice, bob, peer)
    for message in (p.invite, a.response(200)):
        assert message["Recv-Info"] == PACKAGE and "INFO" in message.items("Allow")
    send_with_info(p, "INFO", {"alert-ind": "true"}, {"Info-Package": PACKAGE}).expect(200)
    info = a.expect("INFO")
    a.respond(info, 200)
    assert (info.request["Info-Package"], info.request.info) == (PACKAGE, {"alert-ind": "true"})


def test_info_that_is_not_for_us(alice, bob):
    a, _ = alice.call(bob)
    a.request("INFO").expect(200)
    assert a.request("INFO", {"Info-Package": "dtmf"}).refused(469)["Recv-Info"] == PACKAGE
    a.request("INFO", {"Content-Type": "text/plain"}, sdp="text").refused(415)
    a.request("INFO", {"Content-Type": bodies.INFO}, sdp="<").refused(400, "XML")
    alice.request("INFO").refused(481)
    a.hang_up()


def test_info_before_the_answer(alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    for leg in (a, b):
        send_with_info(leg, "INFO", {"alert-ind": "true"}).refused(403, "not been answered")


# Headers

@lone_participating
@pytest.mark.parametrize("asked, passed_on", [
    ("id", "id"), ("user", "id"), ("critical;Header", "id"), ("id, user", "id"), ("none", None),
    ("session", None)])
def test_privacy(alice, bob, peer, asked, passed_on):
    alice.dial(bob, headers={"Privacy": asked})
    assert peer.incoming().invite["Privacy"] == passed_on


def test_extensions_that_may_be_required(alice, bob):
    extensions = ["resource-priority", "answermode", "tdialog", "norefersub"]
    a, b = alice.call(bob, headers={"Require": ", ".join(extensions)})
    assert set(extensions) <= set(b.invite.items("Supported"))


@lone_participating
def test_contact_is_that_of_the_answer(system, alice, peer):
    a = alice.dial(system.group("fire"))
    p = peer.incoming().ring(183)
    early = a.response(183)["Contact"]
    p.answer({"Contact": peer.focus})
    final = a.connect()["Contact"]
    assert final != early and ";gr=p" in uri_of(final)
    assert a.modify(a.local.text)["Contact"] == final


def test_contact_follows_a_handover(alice, bob):
    a, _ = alice.call(bob)
    before = uri_of(a.response(200)["Contact"])
    alice.agent.transport = "tcp"
    after = uri_of(a.modify(a.local.text)["Contact"])
    assert after != before and after.replace(";transport=tcp", "") == before


@lone_participating
@both_methods
@pytest.mark.parametrize("with_sdp", [False, True], ids=["no SDP", "same SDP"])
def test_change_of_urgency_needs_no_new_sdp(alice, bob, peer, method, with_sdp):
    a, p = hosted_call(alice, bob, peer)
    headers = {"Resource-Priority": "mcpttp.15", "P-Asserted-Identity": f"<{peer.controlling_psi}>"}
    request = send_with_info(p, method, {"emergency-ind": "true"}, headers,
                             p.local.text if with_sdp else None)
    passed_on = a.expect("INVITE")
    assert passed_on.request.info["emergency-ind"] == "true"
    assert {name: passed_on.request[name] for name in headers} == headers
    a.accept(passed_on, {"Resource-Priority": "mcpttp.14", "Warning": '399 alice "noted"'})
    reply = request.expect(200)
    assert (reply["Resource-Priority"], reply.warnings) == ("mcpttp.14", ["noted"])
    assert bool(reply.sdp) == (with_sdp or method == "INVITE")
    if method == "INVITE":
        p.acknowledge(request, None if with_sdp else p.local.text)
    p.hang_up()


# Marking

IP_PKTOPTIONS, IPV6_2292PKTOPTIONS = 9, 6


@pytest.mark.parametrize("kind", [socket.SOCK_DGRAM, socket.SOCK_STREAM], ids=["udp", "tcp"])
@pytest.mark.parametrize("v6", [False, True], ids=["IPv4", "IPv6"])
def test_packets_are_marked(system, alice, kind, v6):
    system.configure("sip", dscp=26, t1="20ms")
    system.add_ipv6()
    host = "::1" if v6 else system.network.host(99)
    level, option, of_stream = (
        (socket.IPPROTO_IPV6, socket.IPV6_RECVTCLASS, IPV6_2292PKTOPTIONS) if v6
        else (socket.IPPROTO_IP, socket.IP_RECVTOS, IP_PKTOPTIONS))
    with socket.socket(family_of(host), kind) as sock:
        sock.setsockopt(level, option, 1)
        sock.bind((host, 0))
        sock.settimeout(15)
        contact = f"sip:bob@{host_port(sock.getsockname()[:2])}"
        if kind == socket.SOCK_DGRAM:
            alice.dial(system.user("bob", contact=contact))
            octet = sock.recvmsg(65536, 64)[1][0][2]
        else:
            sock.listen()
            alice.dial(system.user("bob", contact=contact + ";transport=tcp"))
            with sock.accept()[0] as connection:
                octet = connection.getsockopt(level, of_stream, 64)[socket.CMSG_LEN(0):][:4]
    assert max(octet) == 26 << 2


# Probes

def answering_probes(*legs):
    for leg in legs:
        leg.automatic.add("OPTIONS")


@pytest.mark.parametrize("status", [None, 408, 481])
def test_member_that_has_vanished_is_dropped(system, alice, fire, status):
    system.configure("sip", probe_interval="1s", t1="40ms")
    a, b, c = alice.call(fire)
    answering_probes(a, b)
    probe = c.expect("OPTIONS")
    if status:
        c.respond(probe, status)
    c.expect("BYE")
    a.take_floor(b)
    a.talk_to(b)


def test_any_other_response_is_a_sign_of_life(system, alice, bob, fire):
    system.configure("sip", probe_interval="1s")
    private = alice.call(bob)
    a, b, c = alice.call(fire)
    answering_probes(b, c)
    for status in (405, 503, 200):
        a.respond(a.expect("OPTIONS"), status)
    assert not any(leg.ended for leg in (a, b, c))
    assert not any(leg.inbox for leg in private)


def test_ambient_listening_is_not_probed(system, alice, dave, fire):
    system.configure("sip", probe_interval="1s")
    alice.configure(allow="request-remote-initiated-ambient-listening")
    listening = alice.call(
        dave, info={"session-type": "ambient-listening", "ambient-listening-type": "remote-init"},
        headers={"Priv-Answer-Mode": "Auto"}, speech=["a=recvonly"])
    a, b, c = alice.call(fire)
    answering_probes(b, c)
    for _ in range(2):
        a.respond(a.expect("OPTIONS"), 200)
    assert not any(leg.inbox for leg in listening)


def test_member_whose_connection_has_closed_is_dropped(system, bob, carol):
    system.configure("sip", probe_interval="1s")
    alice = system.handset("alice", transport="tcp")
    fire = system.group("fire", alice, bob, carol)
    alice.sign_on()
    a, b, c = alice.call(fire)
    answering_probes(b, c)
    dialogs = system.metric("mcptt_sip_dialogs_active")
    a.ended = True
    alice.agent.connection(a.next_hop).close()
    system.wait(lambda: system.metric("mcptt_sip_dialogs_active") < dialogs, "the leg to end")
    b.take_floor(c)


# Our reliable provisional responses

def prack(leg, response):
    return leg.request("PRACK", {"RAck": f"{response['RSeq']} {leg.invite.cseq} INVITE"})


@pytest.mark.parametrize("status", [200, 486, 487])
@pytest.mark.parametrize("provisional", [[180], [180, 183, 182]], ids=["one", "several"])
def test_final_response_before_the_prack(alice, bob, status, provisional):
    a = alice.dial(bob, headers=RELIABLE)
    b = bob.incoming()
    for each in provisional:
        b.ring(each)
    ringing = a.response(180)
    if status == 200:
        b.answer()
        a.connect()
    elif status == 486:
        b.reject(486)
    else:
        a.cancel()
    a.response(status)
    prack(a, ringing).expect(200)
    assert a.transaction.statuses == [100, 180, status]


@lone_participating
def test_each_response_waits_for_the_prack_of_the_last(alice, bob, peer):
    a = alice.dial(bob, headers=RELIABLE)
    p = peer.incoming().ring(183).ring(180)
    first = a.response(183)
    alice.request("OPTIONS").expect(200)
    assert 180 not in a.transaction.statuses
    prack(a, first).expect(200)
    assert int(a.response(180)["RSeq"]) == int(first["RSeq"]) + 1
    prack(a, a.response(180)).expect(200)
    p.ring(182)
    prack(a, a.response(182)).expect(200)


@lone_participating
@pytest.mark.parametrize("pracked", [True, False])
def test_answer_waits_for_the_prack_of_a_body(system, alice, bob, peer, pracked):
    system.configure("sip", t1="40ms")
    a = alice.dial(bob, headers=RELIABLE)
    p = peer.incoming()
    p.transaction.respond(183, parts=[(bodies.INFO, bodies.write_info({"alert-ind": "true"}))])
    progress = a.response(183)
    p.answer({"Contact": peer.focus})
    if pracked:
        prack(a, progress).expect(200)
        a.connect()
    else:
        a.refused(504, "PRACK")
        p.expect("BYE")


def test_prack_that_never_comes(system, alice, bob):
    system.configure("sip", t1="20ms")
    a = alice.dial(bob, headers=RELIABLE)
    bob.incoming().ring().expect("CANCEL")
    a.refused(504, "PRACK")
    system.wait_until_idle()
    assert a.transaction.statuses == [100, 180, 504]


# Offers that repeat what was said before

@both_methods
def test_callee_offers_what_it_answered(alice, bob, method):
    a, b = alice.call(bob, control=None, answer={"speech": ["a=sendonly"]})
    request = b.request(method, sdp=b.local.text)
    a.accept(a.expect("INVITE"))
    assert b.modified(request).sdp.speech.direction == "recvonly"
    b.talk_to(a)


def test_callee_offers_the_section_that_it_declined(alice, bob):
    declined = {"control": None, "after": ["m=application 0 udp MCPTT"]}
    _, b = alice.call(bob, answer=declined)
    assert [stream.port for stream in b.modify(b.local.text).sdp.streams[1:]] == [0]


@both_methods
def test_only_a_new_version_asks_again_for_what_was_not_given(alice, bob, method):
    a, b = alice.call(bob, control=None, answer={"speech": ["a=sendonly"]})
    assert a.modify(a.local.text, method).sdp.speech.direction == "sendonly"
    assert not b.inbox
    request = a.request(method, sdp=a.describe(control=None))
    b.accept(b.expect("INVITE"), speech=[])
    assert a.modified(request).sdp.speech.direction == "sendrecv"
    a.talk_to(b)


# A re-INVITE that is left hanging

def leave_hanging(a, b):
    request = a.request("INVITE", sdp=a.describe(control=None, speech=["a=sendonly"]))
    b.respond(b.expect("INVITE"), 100)
    return request


@pytest.mark.topology("combined", "split")
def test_hanging_reinvite_is_cancelled(system, alice, bob):
    system.configure("sip", t1="30ms")
    a, b = alice.call(bob, control=None)
    leave_hanging(a, b).refused(504, "not answered in time")
    b.expect("CANCEL")
    a.talk_to(b)
    b.talk_to(a)
    a.hang_up()


def test_call_ends_if_the_cancel_does_not_help(system, alice, bob):
    system.configure("sip", t1="20ms")
    a, b = alice.call(bob, control=None)
    b.automatic.remove("CANCEL")
    leave_hanging(a, b)
    b.respond(b.expect("CANCEL"), 200)
    a.expect("BYE")
    b.expect("BYE")


# Early answers

def answer_early(leg, tag, rseq, sdp):
    headers = leg.party.session_headers() | RELIABLE | {"RSeq": rseq}
    leg.transaction.respond(183, headers, [(bodies.SDP, sdp)], tag)


@pytest.mark.parametrize("winner", ["first", "second"])
def test_each_fork_has_its_own_early_answer(alice, bob, carol, winner):
    a = alice.dial(bob, control=None)
    b = bob.incoming()
    b.remote = b.offer
    own = b.adopt(b.describe_answer(b.offer))
    other = own.replace(b.host, carol.host)
    forks = [(None, own), ("other", other)][::1 if winner == "first" else -1]
    for tag, sdp in forks * 2:
        if tag:
            answer_early(b, tag, 500, sdp)
        else:
            b.ring(183, RELIABLE | {"RSeq": 7}, sdp)
    b.respond(b.transaction, 200)
    b.acknowledged(b.transaction)
    a.connect()
    a.talk_to(b)
    assert sorted(prack.request["RAck"].split()[0] for prack in b.inbox) == ["500", "7"]


def test_early_answer_of_another_fork_is_no_answer(alice, bob):
    a = alice.dial(bob)
    b = bob.incoming()
    answer_early(b, "other", 1, b.describe_answer(b.offer))
    b.respond(b.transaction, 200)
    a.refused(488, "no SDP")
    b.expect("BYE")


@pytest.mark.parametrize("ours, theirs", [("sendrecv", "sendrecv"), ("recvonly", "sendonly")])
def test_update_that_repeats_the_early_answer(alice, bob, ours, theirs):
    a = alice.dial(bob)
    b = bob.incoming()
    early = b.adopt(b.describe_answer(b.offer, control=None, speech=[f"a={theirs}"],
                                      after=["m=application 0 udp MCPTT"]))
    b.request("UPDATE", sdp=early).refused(491)
    b.ring(183, RELIABLE | {"RSeq": 1}, early).expect("PRACK")
    b.remote = b.request("UPDATE", {"Resource-Priority": "mcpttp.15"}, early).expect(200).sdp
    assert (b.remote.speech.address, b.remote.speech.direction) == (b.offer.speech.address, ours)
    assert b.remote.streams[1].port == 0
    b.request("UPDATE", sdp=b.describe()).refused(491)
    b.respond(b.transaction, 200)
    a.connect()
    b.talk_to(a)


# Transports and routes

def test_large_request_falls_back_to_udp(system, alice, bob):
    system.configure("sip", udp_mtu=1300, t1="40ms")
    system.network.forget(bob.agent._listener)
    large = {"speech": ["a=x-filler:" + "x" * 1400]}
    assert alice.call(bob, **large)[1].invite.packet.transport == "udp"
    a = alice.dial(bob, **large)
    bob.incoming()
    a.refused(408)


def test_strict_router_before_a_loose_one(alice, bob, carol, dave):
    strict, loose = (f"sip:{host_port(hop.agent.address)}" for hop in (carol, dave))
    a, b = alice.call(bob, headers={"Record-Route": [f"<{strict}>", f"<{loose};lr>"]})
    carol.legs |= alice.legs
    b.hang_up()
    bye = a.expect("BYE").request
    assert (bye.packet.destination, bye.uri) == (carol.agent.address, strict)
    assert [uri_of(route) for route in bye.items("Route")] == [f"{loose};lr", alice.contact]


def drop_connection(leg):
    """Returns once the server has seen it close."""
    leg.party.agent.connection(leg.next_hop).close()
    for _ in range(2):
        leg.party.request("OPTIONS").expect(200)


@pytest.mark.parametrize("status", [200, 486])
def test_response_finds_a_caller_whose_connection_has_closed(system, bob, status):
    a = system.phone("alice", transport="tcp").dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    drop_connection(a)
    if status == 200:
        b.answer()
    else:
        b.reject(status)
    assert a.response(status).packet.destination == a.party.agent.address


def test_call_ends_when_the_answer_cannot_reach_a_client(system, bob):
    alice = system.handset("alice", transport="tcp")
    alice.sign_on()
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    drop_connection(a)
    b.answer().expect("BYE")
    system.wait_until_idle()


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_advertised_port_is_in_via(system, alice, transport):
    advertised = f"{system.network.host(4)}:5091"
    system.configure("listen", advertise=advertised)
    bob = system.phone("bob", transport=transport)
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    a.cancel()
    for request in (b.invite, b.expect("CANCEL").request):
        assert request["Via"].startswith(f"SIP/2.0/{transport.upper()} {advertised};")
    assert advertised in b.invite["Contact"]
    b.acknowledged(b.transaction)


# Refusals that say why

@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("line, status, warning", [
    ("OPTIONS <sip:mcptt.example> SIP/2.0", 400, "request line"),
    ("OPTIONS sip: mcptt.example SIP/2.0", 400, "request line"),
    ("OPTIONS sip:mcptt.example:x SIP/2.0", 400, "request line"),
    ("OPTIONS sip:mcptt.example", 400, "request line"),
    ("OPTIONS tel: SIP/2.0", 400, "request line"),
    ("OPTIONS sip:mcptt.example SIP/3.0", 505, "2.0"),
])
def test_bad_request_line(system, transport, line, status, warning):
    alice = system.phone("alice", transport=transport)
    enclosed = alice.message("OPTIONS", "sip:mcptt.example", alice.public_id)
    smuggled = alice.agent.transaction(enclosed, None)
    request = alice.message("OPTIONS", "sip:mcptt.example", alice.public_id)
    request.start = line
    request.attach([("text/plain", bytes(enclosed))])
    alice.send(request).refused(status, warning)
    alice.request("OPTIONS").expect(200)
    assert not smuggled.responses


def test_cancel_with_a_bad_request_line_cancels_nothing(alice, bob):
    a = alice.dial(bob)
    b = bob.incoming().ring()
    a.response(180)
    cancel = a.transaction.sibling("CANCEL")
    cancel.start = cancel.start.replace("sip:", "sip: ")
    alice.agent.send(cancel, a.next_hop)
    alice.request("OPTIONS").expect(200)
    b.answer()
    a.connect()


def test_cseq_that_is_too_low(alice, bob):
    a, _ = alice.call(bob, headers={"CSeq": "10 INVITE"})
    for cseq in (5, 6):
        a.request("BYE", cseq=cseq).refused(500, "CSeq")
    a.hang_up()


@pytest.mark.parametrize("theirs, ours", [(302, 480), (407, 403), (420, 500)])
def test_changed_status_names_the_original(alice, bob, theirs, ours):
    a = alice.dial(bob)
    bob.incoming().reject(theirs)
    a.refused(ours, str(theirs))


def test_unsupported_extension_is_named(alice, bob):
    alice.dial(bob, headers={"Require": "x-one, timer, x-two"}).refused(420, ": x-one, x-two$")


@pytest.mark.parametrize("ending, warning", [
    (":99999", "port"), (":0", "port"), (";transport=sctp", "transport"),
    (";transport=tls", "transport"), (";transport=something-long", "transport")])
def test_contact_that_cannot_be_reached(alice, bob, ending, warning):
    contact = {"Contact": f"<sip:alice@{alice.host}{ending}>"}
    alice.dial(bob, headers=contact).refused(400, warning)
    a, b = alice.call(bob, answer={"headers": {"Contact": f"<sip:bob@{bob.host}{ending}>"}})
    a.request("UPDATE", contact).refused(400, warning)
    a.hang_up()
    b.expect("BYE")


def test_transport_behind_a_proxy_is_not_our_concern(alice, bob):
    alice.call(bob, headers={"Contact": f"<sip:alice@{alice.host};transport=ws>",
                             "Record-Route": f"<sip:{host_port(alice.agent.address)};lr>"})


def test_only_padding_may_follow_a_nul_after_xml(alice, bob):
    for filler in ("", "\0" * 9000):
        junk = {"</mcpttinfo>": f"</mcpttinfo>\0{filler}<more/>"}
        alice.dial(bob, replace=junk).refused(400, "XML")
    alice.call(bob, replace={"</mcpttinfo>": "</mcpttinfo>\r\n\0\r\n"})
