"""Group documents (TS 24.481), user profiles and service configuration (TS 24.484)."""
import codecs
import re

import pytest

from harness import floor, samples, server
from harness.config import DOMAIN, Group

combined = pytest.mark.topology("combined")
FIRE, CHAT = "group-fire.xml", "group-ops-chat.xml"
PROFILE, SERVICE = "user-profile-alice.xml", "service-configuration.xml"
SETTING = "<mcpttgi:owner>"  # a setting of the group may go in front of this


def adding(setting):
    return {SETTING: setting + SETTING}


def denying(action):
    return {f"<{action}>true": f"<{action}>false"}


@pytest.fixture
def fire(system, alice, bob, carol):
    """The group of the sample document. Nobody is affiliated but Alice, by her profile."""
    system.config.settings["floor"] = {"c7": 1, "c20": 1}
    samples.install(system)
    group = Group(f"sip:fire@{DOMAIN}")
    for member in (alice, bob, carol):
        group.member(member)
    return group


def affiliate_all(group):
    for member in group.invitees(None):
        member.affiliate(group)


def check(system):
    """The exit status of --check, and each (file name, the line that it names, message)."""
    system.write_configuration()
    result = server.run("--config", system.front.config_file, "--check")
    assert not server.SANITIZER_REPORT.search(result.stderr), result.stderr
    found = []
    for path, number, text in re.findall(r"(?m)^(\S+):(\d+): (.*)", result.stdout + result.stderr):
        file = system.directory / path
        found.append((file.name, file.read_text().splitlines()[int(number) - 1].strip(), text))
    return result.returncode, found


# Group documents

def test_members_and_their_priorities(alice, bob, carol, dave, fire):
    alice.publish_settings().expect(200)
    alice.expect_groups(fire)
    bob.dial(fire).refused(403, 120)
    dave.affiliate(fire, granted=[])
    dave.dial(fire).refused(403, 116)
    affiliate_all(fire)
    a, b, c = alice.call(fire, control="mc_priority=50")
    assert [leg.remote.control.parameters["mc_priority"] for leg in (a, b, c)] == [10, 5, 1]
    assert a.take_floor(b, c).duration == 30
    a.talk_to(b, c)


def test_profile_affiliates_before_the_client_has_sent_anything(system, alice, bob, fire):
    system.configure("participating", affiliation_probe="100ms")
    bob.configure(allow="request-affiliated-groups")
    bob.subscribe("presence", alice).until(lambda notify: b'"affiliated"' in notify.body)
    bob.affiliate(fire)
    b = bob.dial(fire)
    alice.incoming().answer()
    b.connect()


@combined
def test_chat_group_takes_no_prearranged_call(alice, fire):
    alice.dial(Group(f"sip:ops@{DOMAIN}")).refused(404, 118)


def test_temporary_group_calls_its_constituents(alice, bob, carol, fire):
    affiliate_all(fire)
    a = alice.dial(Group(f"sip:incident@{DOMAIN}"))
    legs = [phone.incoming().answer() for phone in (bob, carol)]
    a.connect()
    assert [leg.invite.info["associated-group-id"] for leg in legs] == [fire.id] * 2


@combined
@pytest.mark.parametrize("changes, refusal", [
    (adding("<mcpttgi:on-network-disabled/>"), (403, 115)),
    ({"invite-members>true": "invite-members>0"}, (404, 118)),
    (adding("<mcpttgi:preconfigured-group-use-only>true</mcpttgi:preconfigured-group-use-only>"),
     (403, 167)),
    (denying("allow-initiate-conference"), (403, 119)),
    ({"<is-list-member/>": '<cp:identity><cp:one id="sip:bob@mcptt.example"/></cp:identity>'},
     (403, 119)),
    (adding("<mcpttgi:on-network-minimum-number-of-affiliated-members>3"
            "</mcpttgi:on-network-minimum-number-of-affiliated-members>"), (480, 112)),
], ids=["disabled", "chat", "preconfigured", "right denied", "rule for another", "too few"])
def test_group_document_bars_the_call(system, alice, bob, fire, changes, refusal):
    samples.install(system, FIRE, changes)
    for member in (alice, bob):
        member.affiliate(fire)
    alice.dial(fire).refused(*refusal)


@combined
@pytest.mark.parametrize("changes, refusal", [
    (denying("join-handling"), (403, 121)), ({"count>50<": "count>2<"}, (486, 122)),
], ids=["right denied", "full"])
def test_group_document_bars_joining(system, alice, bob, carol, fire, changes, refusal):
    samples.install(system, FIRE, changes)
    fire.member(carol, affiliated=False)
    affiliate_all(fire)
    alice.call(fire)
    carol.affiliate(fire)
    if refusal == (403, 121):  # late entry is by invitation, which needs no right to join
        carol.incoming().reject(486)
    carol.dial(fire).refused(*refusal)


@combined
def test_member_that_may_only_listen(system, alice, fire):
    name = "<rl:display-name>Carol</rl:display-name>"
    samples.install(system, FIRE, {name: name + "<mcpttgi:on-network-recvonly/>"})
    affiliate_all(fire)
    a, b, c = alice.call(fire)
    c.send_floor(floor.REQUEST)
    c.expect_floor(floor.DENY)
    a.take_floor(b, c)
    a.talk_to(b, c)


@combined
@pytest.mark.parametrize("timer", ["hang-timer>PT30S", "maximum-duration>PT3600S"])
def test_timer_of_the_group_ends_the_call(system, alice, fire, timer):
    samples.install(system, FIRE, {timer: re.sub(r"PT\d+S", "PT0.5S", timer)})
    affiliate_all(fire)
    for leg in alice.call(fire):
        leg.expect("BYE")


# User profiles

def test_rights_of_the_sample_profile(alice, bob, dave, fire):
    alice.dial(dave).refused(403, 144)
    alice.dial(bob, headers={"Priv-Answer-Mode": "Auto"}).refused(403, 143)
    alice.publish_groups(fire, client=bob).refused(403)
    alice.subscribe("presence", bob).accepted()
    alice.call(bob, headers={"Answer-Mode": "Manual"})
    dave.call(alice)


@combined
@pytest.mark.parametrize("changes, refusal", [
    ({"<allow-private-call>true</allow-private-call>": ""}, (403, 107)),
    (denying("allow-automatic-commencement"), (403, 125)),
    ({"<Status>true": "<Status>false"}, (404, 141)),
], ids=["absent", "denied", "disabled"])
def test_profile_bars_the_call(system, alice, bob, fire, changes, refusal):
    samples.install(system, PROFILE, changes)
    alice.dial(bob, headers={"Answer-Mode": "Auto"}).refused(*refusal)


@combined
def test_disabled_user_is_registered_only_by_a_core(system, alice, fire):
    samples.install(system, PROFILE, {"<Status>true": "<Status>false"})
    core = system.core()
    alice.register().refused(403, 101)
    core.register(alice).expect(200)


@combined
def test_profile_bars_incoming_calls(system, alice, bob, fire):
    samples.install(system, PROFILE, denying("allow-private-call-participation"))
    bob.dial(alice).refused(403, 127)


@combined
def test_profile_limits_affiliations(system, alice, fire):
    unlisted, ops = system.group("police"), Group(f"sip:ops@{DOMAIN}")
    unlisted.member(alice, affiliated=False)
    samples.install(system, PROFILE, {"N2>10<": "N2>1<"})
    alice.affiliate(ops, fire, granted=[fire])
    alice.affiliate(unlisted, ops, granted=[ops])


@combined
def test_profile_limits_group_calls(system, alice, bob, fire):
    police = system.group("police", alice, bob)
    samples.install(system, PROFILE, {"N6>3<": "N6>1<"})
    alice.call(police)
    alice.dial(fire).refused(486, 103)


# Service configuration

def test_floor_settings_of_the_service(system, alice, fire):
    samples.install(system, SERVICE, {"<time-limit>PT30S": "<time-limit>PT7S",
                                      "priority-hierarchy>16": "priority-hierarchy>4",
                                      "rtp-media>PT4S": "rtp-media>PT0.1S"})
    affiliate_all(fire)
    a, b, c = alice.call(fire, control="mc_priority=50")
    assert a.remote.control.parameters["mc_priority"] == 4
    assert a.take_floor(b, c).duration == 7
    b.expect_floor(floor.IDLE)


@combined
def test_longest_private_call_of_the_service(system, alice, bob, fire):
    samples.install(system, SERVICE, {"PT1800S": "PT0.5S"})
    for leg in alice.call(bob):
        leg.expect("BYE")


@combined
def test_most_clients_of_the_service(system, bob, fire):
    limit = "<anyExt><max-simultaneous-authorizations>1</max-simultaneous-authorizations></anyExt>"
    samples.install(system, SERVICE, {"</on-network>": limit + "</on-network>"})
    bob.register(access_token="any").expect(200)
    system.client(bob).register(access_token="any").refused(486, 164)


# Loading

@combined
def test_samples_load_with_nothing_unknown_or_unprotected(system, fire):
    status, found = check(system)
    assert status == 0
    assert not [text for _, _, text in found if re.search("unknown|NOT PROTECTED", text)]


@combined
def test_warnings_have_file_and_line_and_are_repeated_at_the_start(system, fire):
    unknown = "<mcpttgi:org-code>7</mcpttgi:org-code>"
    samples.install(system, FIRE, adding(unknown + "\n") | denying("allow-initiate-conference")
                    | {"signalling>false": "signalling>true"})
    samples.install(system, SERVICE, {"<integrity-protection>false</integrity-protection>": ""})
    status, found = check(system)
    assert status == 0
    system.start()
    for file, line, words in ((FIRE, unknown, "unknown element"),
                              (FIRE, "<list-service", "nobody can call"),
                              (FIRE, "<mcpttgi:protect-floor-control", "NOT PROTECTED"),
                              (SERVICE, "<service-configuration-params", "NOT PROTECTED")):
        assert [text for name, at, text in found if name == file and at.startswith(line)
                and text.startswith("warning:") and words in text], found
        assert words in system.front.log


@combined
def test_faults_have_file_line_and_cause(system, fire):
    samples.install(system, FIRE, {"user-priority>5<": "user-priority>256<",
                                   'uri="sip:carol@mcptt': 'uri="sip:%61lice@MCPTT'})
    samples.install(system, PROFILE, {"</Status>": "</status>"})
    samples.install(system, SERVICE, {"rtp-media>PT4S": "rtp-media>soon"})
    system.document("second-chat.xml", samples.document(CHAT))
    status, found = check(system)
    faults = [(name, at, text) for name, at, text in found if not text.startswith("warning:")]
    assert status != 0 and len(faults) == 5, faults
    for file, line, cause in ((FIRE, "256", "255"), (FIRE, "%61lice", "duplicate"),
                              (PROFILE, "</status>", "Status"), (SERVICE, "soon", "duration"),
                              ("second-chat.xml", "<list-service", CHAT)):
        assert [1 for name, at, text in faults if name == file and line in at and cause in text]


def declared(text, encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n' + re.sub(r"^<\?xml.*?\?>\n", "", text)


def padded(text):
    """Comments in the values of elements, and spaces round those and the URIs of attributes."""
    text = re.sub(r"(?s)<!--.*?-->", "", text)
    text = re.sub(r">([^<>\s][^<>]*)</", r">\n\t \1 <!-- why --> </", text)
    return re.sub(r'="(sip:[^"]*)"', r'=" \1 "', text)


def prefixed(text):
    """The root's default namespace gets a prefix, where it is the only default one."""
    if text.count('xmlns="') != 1:
        return text
    return re.sub(r"<(/?)([\w-]+[\s/>])", r"<\1x:\2", text).replace('xmlns="', 'xmlns:x="')


SAVED_AS = {
    "UTF-8 with a BOM": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16LE": lambda text: codecs.BOM_UTF16_LE + declared(text, "UTF-16").encode("utf-16-le"),
    "UTF-16BE": lambda text: codecs.BOM_UTF16_BE + declared(text, "UTF-16").encode("utf-16-be"),
    "ISO-8859-1": lambda text: declared(text, "ISO-8859-1").encode("latin-1"),
    "windows-1252": lambda text: declared(text, "windows-1252").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "comments and spaces": lambda text: padded(text).encode(),
    "prefixes": lambda text: prefixed(text).encode(),
}


@combined
@pytest.mark.parametrize("form", SAVED_AS)
def test_same_result_however_the_files_are_saved(system, alice, bob, dave, fire, form):
    zoe = system.handset("zoe", password="Zoë")
    zoe.agent.digest.password = "Zoë"
    samples.install(system, FIRE, {"Fire brigade": "Sapeurs-pompiers de l'Hérault",
                                   'uri="sip:bob@mcptt': 'uri="SIP:%62ob@MCPTT'})
    samples.install(system, SERVICE, {"<time-limit>PT30S": "<time-limit>PT7S"})
    system.config.encode = SAVED_AS[form]
    alice.publish_settings().expect(200)
    alice.expect_groups(fire)
    assert "unknown" not in system.front.log
    zoe.register().expect(200)
    alice.dial(dave).refused(403, 144)
    affiliate_all(fire)
    a, b, c = alice.call(fire, control="mc_priority=50")
    assert b.offer.control.parameters["mc_priority"] == 5
    assert a.take_floor(b, c).duration == 7
