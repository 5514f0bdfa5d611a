/*
 * A team is the users of one call, of whom the first talks. Each team acts once in every period, at
 * a moment of its own. Listeners are polled and never woken, which would be charged to the server.
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>

#include "crowd.h"

#define POLL_PERIOD (200 * MILLISECOND)
#define PATIENCE (5 * SECOND) /* less than the longest T1 of TS 24.380 */

enum {
	MOST_TEAMS = 1024,
	MOST_LISTENERS = 16384,
	PACKET_SIZE = 12 + 2 + 60, /* RTP, with one frame of AMR-WB at 23.85 kbit/s */
	RTCP_APP = 204,
};

/* TS 24.380 table 8.2.2.1-1 */
enum floor_message {
	FLOOR_REQUEST = 0,
	FLOOR_GRANTED = 1,
	FLOOR_RELEASE = 4
};

enum state {
	TALKING,
	FINISHING,
	RELEASED,
	ASKING
};

static struct team {
	struct user *talker, *last;
	int64_t since; /* by the clock of the kernel's time stamps */
	int64_t left;  /* packets of this talk burst */
	enum state state;
	uint16_t sequence;
} teams[MOST_TEAMS];
static struct user *listeners[MOST_LISTENERS];
static double phases[MOST_TEAMS]; /* rising, from 0 to 1 */
static size_t team_count, listener_count;

static struct talk {
	bool running;
	int64_t began, period, burst, ahead;
	size_t turns, polls;
	int64_t owed, heard, last_heard;
} talk;
static struct samples floor_times;
static int64_t floor_times_asked;

static int64_t stamp_clock(void)
{
	struct timespec time;

	clock_gettime(CLOCK_REALTIME, &time);
	return time.tv_sec * SECOND + time.tv_nsec;
}

static void enter(struct team *team, enum state state)
{
	team->state = state;
	team->since = stamp_clock();
}

static void send_floor_message(const struct team *team, enum floor_message type)
{
	const struct stream *control = &team->talker->control;
	uint32_t message[] = { htonl(2U << 30 | type << 24 | RTCP_APP << 16 | 2),
		               htonl(team->talker->ssrc), 0 };

	memcpy(&message[2], "MCPT", 4);
	udp_send(control->fd, message, sizeof(message), &control->server);
}

static void ask(struct team *team)
{
	enter(team, ASKING);
	send_floor_message(team, FLOOR_REQUEST);
}

/* The kernel tells when the grant came, so it does not matter how late it is read. */
static void look_for_grant(struct team *team)
{
	enum floor_message awaited = team->talker->echoed ? FLOOR_REQUEST : FLOOR_GRANTED;
	uint8_t bytes[12];
	struct timespec came;
	_Alignas(struct cmsghdr) char note[CMSG_SPACE(sizeof(came))];
	struct msghdr header = { .msg_iov = &(struct iovec){ bytes, sizeof(bytes) },
		                 .msg_iovlen = 1,
		                 .msg_control = note,
		                 .msg_controllen = sizeof(note) };
	ssize_t length;

	while ((length = recvmsg(team->talker->control.fd, &header, 0)) >= 0) {
		if (length == sizeof(bytes) && (bytes[0] & 0x0f) == awaited) {
			memcpy(&came, CMSG_DATA((struct cmsghdr *)note), sizeof(came));
			samples_add(&floor_times,
			            came.tv_sec * SECOND + came.tv_nsec - team->since);
			team->state = TALKING;
			team->left = talk.burst;
			return;
		}
	}
	if (stamp_clock() - team->since > 4 * PATIENCE)
		errx(1, "a Floor Request was not granted");
}

/* Counts a packet only if it is whole, from the right talker, and newer than the last. */
static void poll_listener(struct user *user)
{
	static uint32_t packets[64][PACKET_SIZE / 4 + 2];
	static struct iovec parts[COUNT_OF(packets)];
	static struct mmsghdr headers[COUNT_OF(packets)];
	int count;

	for (size_t i = 0; i < COUNT_OF(packets) && !parts[i].iov_base; i++) {
		parts[i] = (struct iovec){ packets[i], sizeof(packets[i]) };
		headers[i].msg_hdr = (struct msghdr){ .msg_iov = &parts[i], .msg_iovlen = 1 };
	}
	do {
		count = recvmmsg(user->speech.fd, headers, COUNT_OF(headers), 0, NULL);
		for (int i = 0; i < count; i++) {
			uint16_t sequence = ntohl(packets[i][0]);

			if (headers[i].msg_len == PACKET_SIZE &&
			    ntohl(packets[i][2]) == user->ssrc &&
			    (int16_t)(sequence - user->sequence) > 0) {
				user->sequence = sequence;
				talk.heard++;
			}
		}
	} while (count == COUNT_OF(headers));
}

static bool is_ahead_by(struct team *team, int64_t packets)
{
	if ((uint16_t)(team->sequence - team->last->sequence) >= packets)
		poll_listener(team->last);
	return (uint16_t)(team->sequence - team->last->sequence) >= packets;
}

static void speak(struct team *team)
{
	if (talk.ahead && is_ahead_by(team, talk.ahead))
		return;

	uint16_t sequence = ++team->sequence;
	uint32_t packet[PACKET_SIZE / 4 + 1] = {
		htonl(2U << 30 | 97 << 16 | sequence), htonl(sequence * 320U),
		htonl(team->talker->ssrc),
		htonl(0xf044U << 16), /* RFC 4867 4.4: no mode request; one good frame of mode 8 */
	};

	udp_send(team->talker->speech.fd, packet, PACKET_SIZE, &team->talker->speech.server);
	talk.owed += team->last - team->talker;
	if (talk.burst && --team->left == 0)
		enter(team, FINISHING);
}

/* A release that overtook the speech would cut it off. */
static void release_when_heard(struct team *team)
{
	if (!is_ahead_by(team, 1) || stamp_clock() - team->since > PATIENCE) {
		send_floor_message(team, FLOOR_RELEASE);
		team->state = RELEASED;
	}
}

int64_t teams_run(void)
{
	static void (*const actions[])(struct team *) = {
		[TALKING] = speak,
		[FINISHING] = release_when_heard,
		[RELEASED] = ask,
		[ASKING] = look_for_grant,
	};

	if (!talk.running)
		return NEVER;

	int64_t time = now() - talk.began;

	for (; talk.polls < time * listener_count / POLL_PERIOD; talk.polls++)
		poll_listener(listeners[talk.polls % listener_count]);
	for (;; talk.turns++) {
		size_t round = talk.turns / team_count, index = talk.turns % team_count;
		int64_t due = (int64_t)(((double)round + phases[index]) * (double)talk.period);

		if (due > time)
			return talk.began + MIN(due, time + MILLISECOND);
		actions[teams[index].state](&teams[index]);
	}
}

static int compare_phases(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

void order_team(void)
{
	int64_t first = order_argument("first"), count = order_argument("count");

	if (team_count == MOST_TEAMS || listener_count + count > MOST_LISTENERS)
		errx(1, "too many teams or listeners");

	struct team *team = &teams[team_count];

	*team = (struct team){ .talker = user_numbered(first),
		               .last = user_numbered(first + count - 1) };
	udp_set(team->talker->control.fd, SO_TIMESTAMPNS, 1);
	for (struct user *user = team->talker; user <= team->last; user++) {
		user->ssrc = first + 1;
		if (user != team->talker)
			listeners[listener_count++] = user;
	}
	phases[team_count++] = drand48(); /* not seeded, so that every server gets the same */
	qsort(phases, team_count, sizeof(*phases), compare_phases);
}

void order_seize(void)
{
	for (size_t i = 0; i < team_count; i++)
		ask(&teams[i]);
}

static bool all_granted_up_to(int64_t time)
{
	bool granted = true;

	for (size_t i = 0; i < team_count; i++) {
		if (teams[i].state == ASKING)
			look_for_grant(&teams[i]);
		granted &= teams[i].state != ASKING || teams[i].since > time;
	}
	return granted;
}

bool teams_report_if_seized(void)
{
	return all_granted_up_to(NEVER);
}

void order_talk(void)
{
	talk = (struct talk){ .running = true,
		              .began = now(),
		              .period = order_argument("period"),
		              .burst = order_argument("burst"),
		              .ahead = order_argument("ahead") };
	floor_times.count = 0;
	for (size_t i = 0; talk.burst && i < team_count; i++)
		teams[i].left = 1 + (int64_t)i % talk.burst; /* or all would end together */
}

void order_floor_times(void)
{
	floor_times_asked = stamp_clock();
}

/* Waits for the requests that are under way, or the slowest would be left out. */
bool teams_report_if_timed(void)
{
	if (!all_granted_up_to(floor_times_asked))
		return false;
	report_samples("times", &floor_times);
	return true;
}

void order_hush(void)
{
	talk.running = false;
	talk.last_heard = now();
}

bool teams_report_if_heard(void)
{
	int64_t before = talk.heard;

	for (size_t i = 0; i < listener_count; i++)
		poll_listener(listeners[i]);
	if (talk.heard > before)
		talk.last_heard = now();
	if ((talk.heard < talk.owed && now() - talk.last_heard < PATIENCE) ||
	    !all_granted_up_to(NEVER))
		return false;
	report_number("owed", talk.owed);
	report_number("heard", talk.heard);
	return true;
}

/* Also empties the listeners' control sockets: a full one would spare the server some work. */
void order_release(void)
{
	for (size_t i = 0; i < listener_count; i++) {
		while (recv(listeners[i]->control.fd, NULL, 0, 0) >= 0)
			continue;
	}
	for (size_t i = 0; i < team_count; i++) {
		if (teams[i].state != RELEASED)
			send_floor_message(&teams[i], FLOOR_RELEASE);
		teams[i].state = RELEASED;
	}
}
