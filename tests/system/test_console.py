"""The console in headless Chromium, against real calls."""
import contextlib

import pytest
from selenium.webdriver.common.keys import Keys

from harness.browser import Browser
from harness.floor import POSITION, RELEASE, REQUEST
from harness.operator import Api
from harness.urgency import EMERGENCY

pytestmark = pytest.mark.topology("combined")
MARKUP = "<img src=x onerror=alert(1)><b>Al</b>"
ROW = "tbody tr"


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    with contextlib.closing(Browser(tmp_path_factory.mktemp("chromium"))) as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    chromium.leave()
    return chromium


def test_calls_show_who_talks_and_who_waits(system, browser, alice, bob, dave, fire):
    browser.open(system.front)
    browser.shows(".empty", ["No call is going on."])
    browser.shows("#health", ["healthy"])
    a, b, c = alice.call(fire, control="mc_queueing")
    a.take_floor(b, c)
    b.send_floor(REQUEST)
    b.expect_floor(POSITION)
    browser.shows(".talker, .queued bdi", ["alice", "bob"])
    a.send_floor(RELEASE)
    browser.shows(".talker, .queued bdi", ["bob"])
    browser.shows(".chart:first-child .readings", ["1"])
    assert browser.texts(".chart:first-child .line") == [""]

    dave.call(bob, info=EMERGENCY)
    alice.call(dave)
    browser.shows(f"{ROW} td:nth-child(3)", ["dave", "alice", "alice"])
    browser.shows("#emergencies .badge, #emergencies bdi, tr.emergency .badge",
                  ["Emergency", "dave", "Emergency"])
    assert browser.driver.title.startswith("⚠ 1")
    assert browser.leave() == []


def test_ladder_marks_the_rewrite_and_markup_stays_text(system, browser, alice, bob):
    a, b = alice.call(bob, session=["a=key-mgmt:mikey SECRET"], speech=[f"a=label:{MARKUP}"],
                      headers={"From": f'"{MARKUP}" <{alice.public_id}>;tag=1'})
    browser.open(system.front)
    browser.click(f"{ROW} td:nth-child(2)")
    browser.shows(".lanes bdi", [MARKUP, "mcpttd", "bob"])
    for side, sdp in (("before", a.local), ("after", b.remote)):
        assert f"c=IN IP4 {sdp.speech.host}" in browser.texts(f".sdp .changed .{side}")
        assert str(sdp.speech.port) in browser.texts(f".sdp .{side} mark")
    assert f"a=label:{MARKUP}" in browser.texts(".sdp .before")
    assert "i=speech" in browser.texts(".sdp .same .after")
    browser.click(".rung:first-child")
    browser.shows(".message", lambda texts: f'From: "{MARKUP}"' in texts[0])
    assert browser.texts("main img") == [] and "SECRET" not in browser.driver.page_source

    b.hang_up()
    browser.shows(".rung.request", lambda texts: sum("BYE" in text for text in texts) >= 2)
    browser.shows("h1 .completed, #release", ["completed"])
    assert browser.leave() == []


def test_refusal_users_and_groups(system, browser, alice, bob, fire, dave):
    alice.configure(organisation=MARKUP)
    a = dave.dial(bob)
    bob.incoming().reject(486, MARKUP)
    a.refused(486)
    browser.open(system.front, "#/recent")
    browser.shows(f"{ROW} .badge, {ROW} .prose", ["refused 486", MARKUP])
    browser.press("3")
    browser.shows(f"{ROW} td:first-child", ["alice", "bob", "carol", "dave"])
    browser.press("/", "ali")
    browser.shows(f"{ROW} td:is(:nth-child(3), :nth-child(4))", [MARKUP, "fire"])
    browser.click("nav a:last-child")
    browser.click(f"{ROW} .open a")
    browser.shows(f"{ROW} .good", ["affiliated"] * 3)
    assert browser.leave() == []


def test_release_by_keyboard_behind_a_token(system, browser, alice, bob):
    system.configure("admin", token="open-sesame")
    legs = alice.call(bob)
    browser.open(system.front)
    browser.shows("#sign-in h2", any)
    browser.press("wrong", Keys.ENTER)
    browser.shows("#wrong-token", any)
    browser.press("open-sesame", Keys.ENTER)
    browser.shows(f"{ROW} .open", [Api(system.front).call()["id"]])
    browser.press(Keys.DOWN, Keys.ENTER)
    browser.shows("#release", any)
    browser.press(Keys.TAB, Keys.ENTER)
    browser.shows("#confirm :focus", ["Keep it"])
    browser.press(Keys.ESCAPE)
    browser.shows("#release:focus", any)
    assert system.metric("mcptt_calls_active") == 1
    browser.press(Keys.ENTER)
    browser.shows("#confirm :focus", ["Keep it"])
    browser.press(Keys.TAB, Keys.ENTER)
    for leg in legs:
        leg.expect("BYE")
    browser.shows(".facts dd", lambda texts: "released by the operator" in texts)
    browser.press(Keys.DOWN, Keys.DOWN)
    browser.shows(".rung:focus[aria-current=true]", any)
    assert "open-sesame" not in browser.driver.current_url + browser.driver.page_source
    assert [error for error in browser.leave() if "401" not in error] == []


def test_a_thousand_calls(system, browser, alice, bob, carol):
    carol.call(bob, control=None, info=EMERGENCY)
    for _ in range(999):
        alice.call(bob, control=None)
    browser.open(system.front)
    browser.shows(".range", ["1–50 of 1,000"])
    assert browser.texts(f"{ROW} td:nth-child(3)") == ["carol"] + ["alice"] * 49
    browser.click("[aria-label='Next page']")
    browser.shows(".range", ["51–100 of 1,000"])
    browser.press("/", "carol")
    browser.shows(f"{ROW} td:nth-child(3)", ["carol"])
    assert browser.leave() == []


def test_old_figures_do_not_pass_for_new(system, browser):
    browser.open(system.front)
    browser.shows("#health", ["healthy"])
    system.front.stop()
    browser.shows(".offline #health", ["no answer from the server"])
    system.front.start_again()
    Api(system.front).post("drain")
    browser.shows("body:not(.offline) #health", ["draining"])
