/* The on-network floor participant: a script for each row of TS 24.380 6.2.4, and of our own. */
#include "mcptt/base/macros.h"
#include "script.h"

#define BOB "taken granted_party=bob audio_ssrc=7"
#define EVE_OVERRIDES "taken granted_party=eve audio_ssrc=8 indicator=0x8200"
#define MULTI " indicator=0x8080"
#define ASKING "start / press > Request / "
#define TALKING ASKING "granted duration=30 > GRANTED 30 / "
#define RELEASING TALKING "let-go > Release / "
#define QUEUED                                                                                     \
	"start queueing / " BOB " > TAKEN bob / press > Request / "                                \
	"positioninfo queue_position=2 queue_priority=0 > QUEUED 2 / "
#define OFFERED "confirm / " QUEUED "granted duration=30 audio_ssrc=9 > OFFERED / "

static const struct script scripts[] = {
	{ "2.2 an implicit request waits under T101",
	  "start implicit mc_ssrc=9 / in pending request / ssrc 9 / after 1000 > Request" },
	{ "2.2 mc_granted", "start implicit granted mc_ssrc=9 > GRANTED / in permission / ssrc 9" },
	{ "2.2 mc_granted counts only with the request", "start granted / in no permission" },
	{ "2.2 messages that overtake the answer",
	  "granted duration=30 ack=1 / revoke cause=4 / rtp 7 > dropped / start implicit granted > "
	  "Ack source=0 type=1, GRANTED 30, Release, REVOKED 4 / in pending release" },
	{ "2.3 no request", BOB " / start > TAKEN bob / in no permission / ssrc 5" },
	{ "a press before the start", "press / start > Request / in pending request" },
	{ "a press before the start, taken back", "press / let-go / start / in no permission" },
	{ "a press before the start is the implicit request",
	  "press / start implicit / deny cause=1 > DENIED 1 / in no permission" },

	{ "3.2 Floor Idle, told once", "start / idle > IDLE / idle / after 60000" },
	{ "3.3 Floor Taken, told once",
	  "start / " BOB " alias=chief permission=0 > TAKEN bob chief (listen only) / " BOB
	  " / taken audio_ssrc=8 > TAKEN / " BOB " > TAKEN bob" },
	{ "3.4, 3.6 RTP restarts T103",
	  "start / " BOB " > TAKEN bob / after 3000 / rtp 7 > played / after 4000 > IDLE" },
	{ "3.5 what a request says", "start priority=7 emergency mc_floor_ssrc=99 / press > "
	                             "Request from=99 priority=7 0x1000" },
	{ "Floor Ack, even for a message without a row",
	  "start / deny cause=1 ack=1 > Ack source=0 type=3" },
	{ "a grant that nobody wants is given back",
	  "start / granted > Release / in pending release" },
	{ "Floor Revoke without the floor is answered", "start / revoke cause=3 > Release" },
	{ "an upgrade asks for the floor",
	  "start / update emergency implicit / after 1000 > Request 0x1000 / "
	  "update emergency implicit granted > GRANTED" },
	{ "new terms alone ask for nothing",
	  "start / update priority=3 / press > Request priority=3" },

	{ "4.2 Floor Granted", ASKING
	  "granted duration=30 audio_ssrc=9 > GRANTED 30 / ssrc 9 / after 60000 / in permission" },
	{ "4.4 Floor Deny",
	  ASKING "deny cause=5 phrase=no > DENIED 5 no / in no permission / after 60000" },
	{ "4.5, 4.6 T101",
	  ASKING "after 1000 > Request / after 1000 > Request / after 1000 > Request / "
	         "after 1000 > Request / after 1000 > FAILED / in no permission" },
	{ "4.7 RTP", ASKING "rtp 7 > played / idle > IDLE / in pending request" },
	{ "4.8 letting go", ASKING "let-go > Release / in pending release / after 1000 > Release" },
	{ "4.9 queued", QUEUED "in queued / after 3999" },
	{ "4.9 not queued after all",
	  ASKING "positioninfo queue_position=254 queue_priority=0 > FAILED / in no permission" },
	{ "4.11 Floor Taken", ASKING BOB " > TAKEN bob, DENIED 1 / in no permission" },
	{ "4.11 a request that may pre-empt goes on",
	  "start priority=12 / press > Request priority=12 / " BOB
	  " > TAKEN bob / in pending request" },
	{ "the grant was lost, and is revoked", ASKING "revoke cause=4 > Release, FAILED" },

	{ "5.3 letting go", RELEASING "in pending release" },
	{ "5.4 Floor Revoke", TALKING "revoke cause=2 > Release, REVOKED 2 / in pending release" },
	{ "5.5 Floor Granted again", TALKING "granted audio_ssrc=11 / ssrc 11 / in permission" },
	{ "5.7, 5.8 overridden",
	  TALKING EVE_OVERRIDES " > TAKEN eve (G) / rtp 8 > played / idle indicator=0x8200 > "
	                        "DONE eve (G) / in permission" },
	{ "5.7 overriding, until the other stops",
	  "start / " BOB
	  " > TAKEN bob / press > Request / granted indicator=0x8200 > GRANTED (G) / "
	  "idle indicator=0x8000 > DONE bob / in permission / let-go > Release" },
	{ "5.3 an overrider's release has bit G",
	  ASKING "granted indicator=0x8200 > GRANTED (G) / let-go > Release 0x8200" },
	{ "5.4 so has the answer to such a revoke",
	  TALKING "revoke cause=2 indicator=0x8200 > Release 0x8200, REVOKED 2" },
	{ "Floor Idle shows that the grant is over",
	  TALKING "after 500 / idle > Release, REVOKED 3" },
	{ "so does another talker", TALKING "after 500 / " BOB " > Release, REVOKED 3, TAKEN bob" },
	{ "unless the grant may have overtaken it",
	  TALKING "after 499 / idle / " BOB " / in permission" },
	{ "but not Floor Taken about us",
	  TALKING "taken granted_party=me audio_ssrc=5 / in permission" },

	{ "6.2, 6.3 T100",
	  RELEASING "after 1000 > Release / ack source=2 message_type=4 / after 1000 > Release / "
	            "after 1000 / in no permission" },
	{ "6.4 Floor Idle", RELEASING "idle > IDLE / in no permission / after 60000" },
	{ "6.4 the end of our broadcast",
	  "start broadcast implicit granted > GRANTED / let-go > Release 0x4000 / "
	  "idle > IDLE, INACTIVE" },
	{ "6.5 Floor Taken", RELEASING BOB " > TAKEN bob / in no permission / after 4000 > IDLE" },
	{ "6.6 RTP", RELEASING "rtp 7 > played / in no permission" },
	{ "6.7, 6.8 Floor Revoke and Floor Granted",
	  RELEASING "revoke cause=2 / granted ack=1 > Ack source=0 type=1 / in pending release" },
	{ "a press waits for the release", RELEASING "press / idle > IDLE, Request" },
	{ "unless it is taken back", RELEASING "press / let-go / idle > IDLE" },

	{ "9.2, 9.3 other talkers",
	  QUEUED "rtp 7 > played / taken granted_party=eve audio_ssrc=8 > TAKEN eve / in queued" },
	{ "9.4 Floor Granted", QUEUED "granted duration=30 > GRANTED 30 / in permission" },
	{ "9.5 Floor Deny", QUEUED "deny cause=1 > DENIED 1 / in no permission" },
	{ "9.6 withdrawing", QUEUED "let-go > Release / in pending release" },
	{ "9.7, 9.9 the position",
	  QUEUED "positioninfo queue_position=2 queue_priority=0 / position > PositionRequest / "
	         "positioninfo queue_position=2 queue_priority=0 > QUEUED 2 / after 3999" },
	{ "9.8 Floor Idle", QUEUED "idle > IDLE, FAILED / in no permission" },
	{ "9.9 no position while a grant waits", OFFERED "position / in queued" },
	{ "9.10, 9.11 T104", QUEUED
	  "position > PositionRequest / after 1000 > PositionRequest / "
	  "after 1000 > PositionRequest / after 1000 > Release, FAILED / in pending release" },
	{ "9.12 taking up the grant", OFFERED "press > GRANTED 30 / ssrc 9 / after 60000" },
	{ "9.12 there is none yet", "confirm / " QUEUED "press / in queued" },
	{ "9.13 T132",
	  OFFERED "after 1000 / granted / after 1000 > Release, FAILED / in no permission" },
	{ "silence makes it ask whether it still waits",
	  QUEUED "after 4000 > IDLE, PositionRequest" },
	{ "a cancelled request",
	  QUEUED "queuedrequests purpose=1 / queuedrequests purpose=2 > FAILED" },
	{ "the end of a dual floor is not the end of the wait",
	  QUEUED EVE_OVERRIDES " > TAKEN eve (G) / idle indicator=0x8000 > DONE bob / "
	                       "taken granted_party=eve audio_ssrc=8 / in queued" },

	{ "7.2, 8.2 the call is released", ASKING
	  "stop / in start-stop / after 60000 / rtp 7 > dropped / start / in no permission" },

	{ "multi-talker: a late entry hears of all",
	  "start / " BOB MULTI " granted_users=eve,bob ssrcs=8,7 > TAKEN eve, TAKEN bob / "
	  "releasemultitalker audio_ssrc=8 > DONE eve / releasemultitalker audio_ssrc=8" },
	{ "multi-talker: the list shows who has stopped",
	  "start / " BOB MULTI " > TAKEN bob / taken granted_party=eve audio_ssrc=8" MULTI
	  " granted_users=eve ssrcs=8 > DONE bob, TAKEN eve" },
	{ "multi-talker: another's grant ends neither our request nor our talk", ASKING BOB MULTI
	  " > TAKEN bob / granted > GRANTED / taken granted_party=eve audio_ssrc=8" MULTI
	  " granted_users=bob,me,eve ssrcs=7,5,8 > TAKEN eve / in permission / let-go > Release / "
	  "rtp 7 > played / in pending release / releasemultitalker audio_ssrc=5 / in no "
	  "permission" },
	{ "multi-talker: we are no longer listed", TALKING
	  "after 500 / " BOB MULTI " granted_users=bob ssrcs=7 > Release, REVOKED 3, TAKEN bob" },
	{ "multi-talker: we are said to have stopped",
	  TALKING "releasemultitalker audio_ssrc=5 > Release, REVOKED 3" },
};

int main(void)
{
	return run_scripts(scripts, COUNT_OF(scripts), false);
}
