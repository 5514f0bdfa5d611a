"""Members that fall silent without a BYE, in a small call and in a large one."""
import pytest

from harness import Call, floor


def answer_probes(*legs):
    for leg in legs:
        leg.automatic.add("OPTIONS")


def test_vanished_talker_holds_neither_the_floor_nor_the_call(system, alice, bob, carol, fire):
    system.configure("sip", t1="30ms", probe_interval="200ms")
    system.configure("floor", t1="500ms", t4=0)
    call = a, b, c = alice.call(fire)
    answer_probes(*call)
    c.take_floor(a, b)
    carol.vanish()
    for leg in (a, b):
        leg.expect_floor(floor.IDLE)
    a.expect("OPTIONS")
    b.hang_up()
    a.expect("BYE")
    system.wait_until_idle()


@pytest.mark.topology("combined")
def test_chat_keeps_a_client_that_refuses_the_probe_but_not_one_that_forgot_the_call(
        system, alice, ops):
    system.configure("sip", probe_interval="50ms")
    a = alice.join(ops)
    a.respond(a.expect("OPTIONS"), 405)
    a.respond(a.expect("OPTIONS"), 481)
    system.wait_until_idle()


def test_two_hundred_members(system):
    system.configure("sip", t1="100ms", probe_interval="1s")
    system.configure("floor", t4=0)
    phones = [system.phone(f"member{number}") for number in range(200)]
    group = system.group("brigade", *phones)
    silent, ringing, refusing, vanishing = (
        phones[1::20], phones[11::20], phones[4::10], phones[7::10])
    for phone in silent:
        phone.vanish()

    caller = phones[0].dial(group, control="mc_implicit_request")
    invited = {phone: phone.incoming() for phone in phones[1:] if phone not in silent}
    unanswered = [invited.pop(phone).ring() for phone in ringing]
    for phone in refusing:
        invited.pop(phone).reject(486)
    answer_probes(caller, *invited.values())
    for leg in invited.values():
        leg.accept(leg.transaction)
    caller.connect()
    call = Call([caller, *invited.values()]).greeted()
    assert len(call) == 160
    caller.talk_to(*call.callees)
    caller.release_floor(*call.callees)
    roster = phones[0].watch_roster(group, caller.session_identity)
    assert roster.next().roster.users == {leg.party.id for leg in call}

    rest = [leg for leg in call if leg.party not in vanishing]
    invited[vanishing[0]].take_floor(*rest)
    for phone in vanishing:
        phone.vanish()
    remaining = roster.until(lambda notify: notify.roster.count == 140).roster
    assert remaining.users == {leg.party.id for leg in rest}
    for leg in rest:
        leg.expect_floor(floor.IDLE)
    talker, *listeners = reversed(rest)
    talker.take_floor(*listeners)
    talker.talk_to(*listeners)

    for leg in listeners:
        leg.hang_up()
    talker.expect("BYE")
    for leg in unanswered:
        leg.expect("CANCEL")
    roster.terminated()
    system.wait_until_idle()


def test_member_that_is_back_in_coverage_is_invited_again(system, alice, bob, carol):
    system.configure("sip", t1="30ms", probe_interval="200ms")
    group = system.group("crew", alice, bob)
    group.member(carol, affiliated=False)
    carol.affiliate(group)
    a = alice.dial(group)
    b, c = bob.incoming().answer(), carol.incoming().answer()
    a.connect()
    answer_probes(*Call([a, b, c]).greeted())
    carol.agent.deaf = True
    system.wait(lambda: f"member={carol.id} left" in system.back.log, "Carol to be dropped")
    carol.agent.deaf = False
    carol.register().expect(200)
    c = carol.incoming().answer()
    answer_probes(*Call([c]).greeted())
    a.take_floor(b, c)
    a.talk_to(b, c)
