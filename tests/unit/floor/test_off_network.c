/* The off-network floor participant: a script for each row of TS 24.380 7.2.3, and of our own. */
#include "mcptt/base/macros.h"
#include "script.h"

/* Ann's SSRC is below ours; Bob's and Eve's are above. */
#define ANN " from=3 user_id=ann"
#define BOB " from=7 user_id=bob"
#define EVE " from=8 user_id=eve"
#define CAN_QUEUE " indicator=0x8400"
#define WAITS(ssrc, id, place)                                                                     \
	" audio_ssrc=" #ssrc " queued_user_id=" #id " queue_position=" #place " queue_priority=0"
#define BOB_GRANTS_EVE "granted from=7 audio_ssrc=8 user_id=eve"
#define BOB_GRANTS_US "granted from=7 audio_ssrc=5 user_id=me"
#define WE_GRANT(ssrc, id) "Granted duration=30 ssrc=" #ssrc " priority=0 " #id
#define QUEUE_OF_EVE " queue=1 ssrc=8 eve position=1"

#define SILENT "start queueing > IDLE / "
#define LISTENING SILENT "taken" BOB " > TAKEN bob / "
#define ASKING SILENT "press > Request / "
#define TAKING "after 40 > Request / after 40 > Request / after 40 > Taken ssrc=5, GRANTED 30"
#define TALKING ASKING TAKING " / "
#define BOB_WAITS TALKING "request" BOB CAN_QUEUE " > PositionInfo ssrc=7 bob position=1 / "
#define TWO_WAIT BOB_WAITS "request" EVE CAN_QUEUE " > PositionInfo ssrc=8 eve position=2 / "
#define GRANTING TWO_WAIT "let-go > " WE_GRANT(7, bob) QUEUE_OF_EVE ", TAKEN bob / "
#define THRICE(step) step " / " step " / " step " / "
#define QUEUED LISTENING "press > Request / positioninfo" BOB WAITS(5, me, 2) " > QUEUED 2 / "
#define OFFERED "confirm / " QUEUED BOB_GRANTS_US WAITS(8, eve, 1) " > OFFERED / "
#define NTH_WAITS(n)                                                                               \
	"request from=1" #n " user_id=u" #n CAN_QUEUE " > PositionInfo ssrc=1" #n " u" #n          \
	" position=" #n " / "

static const struct script scripts[] = {
	{ "2 the originator has the floor", "press / start implicit > Granted duration=30 ssrc=5 "
	                                    "priority=0, GRANTED 30 / in permission" },
	{ "2 the others begin in silence", SILENT "in silence" },
	{ "2 a grant that overtakes the start",
	  "granted" BOB " audio_ssrc=7 / start > IDLE, TAKEN bob / in no permission" },
	{ "2 a press before the start", "press / start > IDLE, Request" },
	{ "a merge takes the floor away", TALKING "update merged > REVOKED 4, IDLE / in silence" },
	{ "a merge makes a waiting request again", QUEUED "update merged > IDLE, Request" },
	{ "our own packets, and nameless ones, are dropped", SILENT
	  "taken from=5 user_id=me / rtp 5 > dropped / taken from=7 / idle" BOB " / in silence" },

	{ "3 RTP, and then the talker's name", SILENT
	  "rtp 7 > TAKEN, played / in no permission / taken" BOB " > TAKEN bob / rtp 7 > played" },
	{ "3 Floor Granted", SILENT BOB_GRANTS_EVE " > TAKEN eve / in no permission" },
	{ "3 T230", SILENT "after 600000 > INACTIVE / press > Request" },
	{ "3 a request needs no answer", SILENT "request" BOB " / in silence" },
	{ "a grant that nobody wants is declined", SILENT BOB_GRANTS_US " > Release / in silence" },

	{ "4 only the talker is believed",
	  LISTENING "rtp 8 > dropped / release" EVE " / granted from=8 audio_ssrc=3 user_id=ann / "
	            "rtp 7 > played / in no permission" },
	{ "4 the candidate becomes the arbitrator when it is heard", LISTENING BOB_GRANTS_EVE
	  " > TAKEN eve / rtp 7 > played / rtp 8 > played / rtp 7 > dropped" },
	{ "4 Floor Release, and speech that lags behind it",
	  LISTENING "release" BOB " > IDLE / rtp 7 > played / in silence / after 200 / "
	            "rtp 7 > TAKEN, played" },
	{ "4 T203", LISTENING "after 3000 / rtp 7 > played / after 4000 > IDLE / in silence" },
	{ "4 a press", LISTENING "press > Request / in pending request" },
	{ "a talker that has fallen quiet does not hide the next",
	  LISTENING "after 399 / rtp 8 > dropped / after 1 / rtp 8 > TAKEN, played" },
	{ "the talker's release was lost", LISTENING "taken" EVE " > TAKEN eve / rtp 8 > played" },

	{ "5 T206, T207",
	  TALKING "after 27000 > TIME-LOW 3 / after 3000 > REVOKED 2, Release, IDLE / in silence" },
	{ "5 letting go", TALKING "let-go > Release, IDLE / in silence" },
	{ "5 a higher priority pre-empts", TALKING
	  "request" BOB " priority=1 > Granted duration=30 ssrc=7 priority=1 bob, REVOKED 4, "
	  "TAKEN bob / in pending granted" },
	{ "5 an emergency pre-empts any priority",
	  "start implicit priority=9 > Granted duration=30 ssrc=5 priority=9, GRANTED 30 / "
	  "request" BOB " indicator=0x1000 > " WE_GRANT(7, bob) ", REVOKED 4, TAKEN bob" },
	{ "5 no priority pre-empts an emergency",
	  "start implicit emergency > Granted duration=30 ssrc=5 priority=0 0x1000, GRANTED 30 / "
	  "request" BOB " priority=255 indicator=0x0c00 > Deny cause=1 bob" },
	{ "5 a requester that cannot queue", TALKING "request" BOB " > Deny cause=1 bob" },
	{ "5 the queue is in order of priority, and a repeat keeps its place",
	  "start implicit queueing priority=9 > Granted duration=30 ssrc=5 priority=9, GRANTED 30 "
	  "/ "
	  "request" BOB CAN_QUEUE " > PositionInfo ssrc=7 bob position=1 / "
	  "request" ANN CAN_QUEUE " > PositionInfo ssrc=3 ann position=2 / "
	  "request" EVE " priority=9" CAN_QUEUE " > PositionInfo ssrc=8 eve position=1 / "
	  "request" BOB CAN_QUEUE " > PositionInfo ssrc=7 bob position=2" },
	{ "5 a full queue",
	  TALKING NTH_WAITS(1) NTH_WAITS(2) NTH_WAITS(3) NTH_WAITS(4) NTH_WAITS(5) NTH_WAITS(6)
	          NTH_WAITS(7) NTH_WAITS(8) "request" BOB CAN_QUEUE " > Deny cause=7 bob" },
	{ "5 positions, and withdrawing",
	  TWO_WAIT "release" BOB " / positionrequest" EVE " > PositionInfo ssrc=8 eve position=1 / "
	           "positionrequest" BOB " > PositionInfo ssrc=7 bob position=254" },
	{ "5 the floor goes to the head of the queue", GRANTING "in pending granted" },
	{ "of two talkers the lower gives way",
	  TALKING "rtp 7 > dropped / after 199 / rtp 7 > dropped / after 1 / "
	          "rtp 7 > Release, REVOKED 4, TAKEN, played / in no permission" },
	{ "the higher does not",
	  TALKING "rtp 3 > dropped / after 500 / rtp 3 > dropped / in permission" },
	{ "nor is a straggler a rival", TALKING "rtp 7 > dropped / after 5000 / rtp 8 > dropped" },

	{ "6 T201: nobody objects", TALKING "in permission" },
	{ "6 RTP starts the count again",
	  ASKING "after 40 > Request / after 40 > Request / rtp 7 > TAKEN, played / " TAKING },
	{ "6 so does Floor Taken",
	  ASKING "after 40 > Request / after 30 / taken" ANN " > TAKEN ann / " TAKING },
	{ "6 so does Floor Granted",
	  ASKING "after 40 > Request / " BOB_GRANTS_EVE " > TAKEN eve / " TAKING },
	{ "6 so does a higher SSRC",
	  ASKING "after 40 > Request / after 30 / request" BOB " / " TAKING },
	{ "6 so does a higher priority",
	  ASKING "after 40 > Request / request" ANN " priority=1 / " TAKING },
	{ "6 a lower SSRC does not",
	  ASKING "after 40 > Request / after 30 / request" ANN " / after 10 > Request / "
	         "after 40 > Taken ssrc=5, GRANTED 30" },
	{ "6 Floor Granted brings the queue", ASKING BOB_GRANTS_US
	  " queue_size=1" WAITS(8, eve,
	                        1) " > GRANTED 30 / let-go > " WE_GRANT(8, eve) ", TAKEN eve" },
	{ "6 a grant to our user's other client",
	  ASKING "granted from=7 audio_ssrc=6 user_id=me > TAKEN me / in pending request" },
	{ "6 Floor Deny", LISTENING
	  "press > Request / deny from=7 cause=1 user_id=eve / "
	  "deny from=7 cause=1 user_id=me > DENIED 1 / in no permission / after 4000 > IDLE" },
	{ "6 queued", QUEUED "in queued / after 3999" },
	{ "6 another is queued",
	  ASKING "positioninfo" BOB WAITS(8, eve, 1) " / in pending request" },
	{ "6 letting go", ASKING "let-go > Release / in silence / after 60000" },
	{ "the talker stops while we ask",
	  LISTENING "press > Request / release" BOB " > IDLE / " TAKING },

	{ "7 the grantee's RTP",
	  GRANTING "rtp 8 > dropped / rtp 7 > played / in no permission / after 3999" },
	{ "7 T205, then T233, then the next",
	  GRANTING THRICE("after 80 > " WE_GRANT(7, bob) QUEUE_OF_EVE) "after 3080 > " WE_GRANT(
		  8,
		  eve) ", TAKEN eve / " THRICE("after 80 > " WE_GRANT(8,
	                                                              eve)) "after 3080 > Release, "
	                                                                    "IDLE / in silence" },
	{ "7 T205 when nobody waits", TALKING
	  "request" BOB " indicator=0x1000 > " WE_GRANT(7, bob) ", REVOKED 4, TAKEN bob / " THRICE(
		  "after 80 > " WE_GRANT(7, bob)) "after 80 > IDLE / in silence" },
	{ "7 requests", GRANTING "request" ANN CAN_QUEUE " > Deny cause=1 ann / request" BOB
	                         " > " WE_GRANT(7, bob) QUEUE_OF_EVE },
	{ "7 Floor Release",
	  GRANTING "release" EVE " / release" BOB " > Release, IDLE / in silence" },
	{ "the grantee has passed the floor on already",
	  GRANTING BOB_GRANTS_EVE " > TAKEN eve / in no permission" },
	{ "a press waits for the grantee", GRANTING "press / rtp 7 > Request, played" },

	{ "8 Floor Granted", QUEUED BOB_GRANTS_US " > GRANTED 30 / in permission" },
	{ "8 taking up the grant",
	  OFFERED "press > GRANTED 30 / let-go > " WE_GRANT(8, eve) ", TAKEN eve" },
	{ "8 T233", OFFERED "after 1000 / " BOB_GRANTS_US
	                    " / position / after 2000 > IDLE, FAILED / in silence" },
	{ "8 we move up", QUEUED BOB_GRANTS_EVE WAITS(
				  5, me, 1) " > TAKEN eve, QUEUED 1 / rtp 8 > played / in queued" },
	{ "8 Floor Deny", QUEUED "deny from=7 cause=1 user_id=me > DENIED 1 / in no permission" },
	{ "8 withdrawing", QUEUED "let-go > Release / in no permission" },
	{ "8 the position", QUEUED "position > PositionRequest / positioninfo" BOB WAITS(
				    5, me, 2) " > QUEUED 2 / after 3999" },
	{ "8 T204", QUEUED
	  "position > PositionRequest / after 80 > PositionRequest / after 80 > PositionRequest / "
	  "after 80 > IDLE, FAILED / in silence" },
	{ "8 T203", QUEUED "after 4000 > IDLE, Request / in pending request" },
	{ "forgotten: not in the queue that is handed on",
	  QUEUED BOB_GRANTS_EVE " > TAKEN eve, Request" },
	{ "forgotten: the talker releases",
	  QUEUED "release" EVE " / release" BOB " > IDLE, Request" },
	{ "forgotten: another takes the floor", QUEUED "taken" EVE " > TAKEN eve, Request" },
	{ "forgotten: the talker says so",
	  QUEUED "positioninfo" BOB WAITS(5, me, 254) " > Request" },

	{ "9 the call is released", GRANTING "stop / in start-stop / after 1000000" },
};

int main(void)
{
	return run_scripts(scripts, COUNT_OF(scripts), true);
}
