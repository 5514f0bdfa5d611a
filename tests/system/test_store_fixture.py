"""Today's server opens the store file that an earlier one wrote, and nothing is lost.

write_store_fixture.py made the file. If this fails, mend the server: operators have such files.
"""
import contextlib

from harness import alias, floor
from harness.alias import ACTIVATED, TO_ALIAS, Alias
from harness.config import Group
from harness.continuity import everyone_talks, seize_floor, yield_floor
from harness.events import AFFILIATED
from harness.floor import Indicator
from harness.namespace import isolated
from harness.operator import Api, segment
from harness.radio import listen, press, say, tone
from harness.regroup import Document, Regroup
from harness.sdp import PCMU
from harness.time_capsule import OpenedCapsule
from harness.urgency import NO_ALERT, NO_EMERGENCY

PHONES = "alice", "bob", "carol", "erin", "frank", "grace", "heidi", "ivan", "judy"
KINDS = """
    alert alias-activation alias-activation-watcher alias-holders-watcher fork group
    group-affiliation group-affiliation-watcher group-call group-call-absentee group-call-member
    media-bridge media-dock media-endpoint pre-established private-call radio-call relay
    roster-watcher session-name sip-call sip-notifier sip-stack sip-subscriber
    user-affiliations-watcher user-aliases user-aliases-watcher user-clients user-group
    user-group-lists user-regroup user-settings-watcher""".split()
FIRE, RESERVE, MODEL = (Group(f"sip:{name}@mcptt.example") for name in ("fire", "reserve", "model"))
FOREIGNER = "sip:paul@police.example"


class Format1:
    def __init__(self, system):
        self.system = system
        for name in PHONES:
            setattr(self, name, system.settle(system.phone(name)))
        self.dave = system.settle(system.handset("dave"))
        system.settle(system.radio("radio"))
        system.settle(system.peer("police.example"))
        system.open()
        self.legs, self.api = system.legs, Api(system.front)

    def first_request(self, name):
        """In that subscription, since the start."""
        return self.system.wait(lambda: self.system.subscriptions[name].requests, name)[0]

    def check_every_record_is_taken(self):
        assert sorted(set(self.system.kinds)) == KINDS
        self.system.front.logged(f"restored {len(self.system.kinds)} records, dropped 0$")
        assert "is not restored" not in self.system.front.log

    def check_talker_in_the_emergency(self):
        a, b = self.legs["alice"], self.legs["bob"]
        group = self.api.get(f"groups/{segment(FIRE.id)}")
        assert (group["urgency"], group["alert_count"]) == ("emergency", 1)
        b.talk_to(a)
        yield_floor(b, a)
        assert seize_floor(a, b).indicator & Indicator.EMERGENCY
        a.talk_to(b)
        yield_floor(a, b)

    def check_emergency_and_alert_are_alices_to_cancel(self):
        self.legs["bob"].ask(NO_EMERGENCY).refused(403)
        self.legs["alice"].declare(NO_EMERGENCY | NO_ALERT)
        self.legs["bob"].reinvited()
        assert self.carol.notice().indicators == NO_EMERGENCY | NO_ALERT

    def check_subscriptions(self):
        for name in self.system.subscriptions.keys() - {"peers-roster", "relayed-roster"}:
            assert self.first_request(name)["Subscription-State"].startswith("active")
        assert self.first_request("relayed-roster").method == "SUBSCRIBE"
        assert self.first_request("roster").roster.users == {self.alice.id, self.bob.id}
        assert self.first_request("affiliations").presence.groups(self.dave.client_id) == {
            RESERVE.id: AFFILIATED}
        assert alias.Document.of(self.first_request("aliases")).statuses == {
            "sip:driver@mcptt.example": ACTIVATED}

    def check_binding_and_publications(self):
        dave, facts = self.dave, self.system.facts
        assert list(dave.registered_contacts()) == [dave.contact]
        dave.publish("poc-settings", tag=facts["settings_tag"]).expect(200)
        dave.publish("presence", {"mcptt-request-uri": dave.id},
                     tag=facts["affiliation_tag"]).expect(200)

    def check_affiliations(self):
        f = self.frank.dial(RESERVE)
        d = self.dave.incoming().answer()
        peer = self.legs["peer"].party
        assert peer.incoming().reject(486).invite.info["mcptt-request-uri"] == FOREIGNER
        f.connect()
        everyone_talks(f, d)
        f.hang_up()
        d.expect("BYE")

    def check_aliases(self):
        for name, holder in (("driver", self.dave.id), ("duty", FOREIGNER)):
            redirection = self.carol.dial(Alias(self.system, name), info=TO_ALIAS).refused(300)
            assert redirection.info["mcptt-request-uri"] == holder

    def check_calls(self):
        legs = self.legs
        everyone_talks(legs["erin"], legs["frank"])
        everyone_talks(legs["ivan"], legs["judy"])
        legs["heidi"].talk_to(legs["peer"])
        legs["peer"].talk_to(legs["heidi"])
        press(legs["radio"], "*")
        legs["grace"].expect_floor(floor.TAKEN, skipping=[floor.IDLE])
        speech = tone(PCMU, 440, 0.06)
        say(legs["radio"], speech)
        assert listen(legs["grace"], len(speech)) == speech

    def check_calls_end_by_bye(self):
        for leaver, other in (("alice", "bob"), ("erin", "frank"), ("radio", "grace"),
                              ("heidi", "peer"), ("ivan", "judy")):
            self.legs[leaver].hang_up()
            self.legs[other].expect("BYE")
        self.system.wait_until_idle()

    def check_regroups(self):
        squad = Regroup(MODEL, name="squad", users=[self.frank, self.grace])
        everyone_talks(*self.frank.call(squad))
        for name, members in (("squad", squad.users), ("patch", (self.ivan, self.judy))):
            removal = Regroup(MODEL, name=name).removal
            removal.ask(self.alice).expect(200)
            assert [Document.of(member.notice()) for member in members] == [removal] * 2


def open_format_1(folder):
    with contextlib.closing(OpenedCapsule(folder, "format-1")) as system:
        town = Format1(system)
        for name in vars(Format1):
            if name.startswith("check_"):
                getattr(town, name)()
        system.finish()


def test_file_of_format_1_opens_whole(tmp_path):
    isolated(lambda: open_format_1(tmp_path))
