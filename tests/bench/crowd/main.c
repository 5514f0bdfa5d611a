/*
 * bench-crowd OWN INSIDE SERVER MEDIA: the load of scripts/bench, between those four addresses.
 * It takes one order at a time from stdin, and reports on stdout when that is done. Talking and
 * answering go on between orders. crowd.py is the other end, and describes each order.
 */
#include <err.h>
#include <poll.h>
#include <string.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "crowd.h"

/* So that a burst of SIP does not hold up the speech. */
enum {
	MESSAGES_AT_A_TIME = 8
};

static const struct order {
	const char *verb;
	void (*begin)(void);
	bool (*report_if_done)(void); /* NULL if it is done at once */
} orders[] = {
	{ "open", order_open, NULL },
	{ "attach", order_attach, NULL },
	{ "call", order_call, calls_report_if_done },
	{ "hang-up", order_hang_up, calls_report_if_done },
	{ "team", order_team, NULL },
	{ "seize", order_seize, teams_report_if_seized },
	{ "talk", order_talk, NULL },
	{ "floor-times", order_floor_times, teams_report_if_timed },
	{ "hush", order_hush, teams_report_if_heard },
	{ "release", order_release, NULL },
};

struct hosts hosts;

int64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * SECOND + time.tv_nsec;
}

static const struct order *begin_order(const char *verb)
{
	for (size_t i = 0; i < COUNT_OF(orders); i++) {
		if (strcmp(orders[i].verb, verb) == 0) {
			orders[i].begin();
			return &orders[i];
		}
	}
	errx(2, "unknown order: %s", verb);
}

static void take_messages(void)
{
	const char *message;

	for (int i = 0; i < MESSAGES_AT_A_TIME && (message = sip_receive()); i++) {
		if (strncmp(message, "SIP/2.0 ", strlen("SIP/2.0 ")) == 0)
			calls_take_response(message);
		else
			answer_request(message);
	}
}

static void wait_until(int64_t due, struct pollfd *inputs, size_t count)
{
	int64_t left = due - now();
	struct timespec timeout = { MAX(left, 0) / SECOND, MAX(left, 0) % SECOND };

	if (ppoll(inputs, count, due == NEVER ? NULL : &timeout, NULL) < 0)
		err(1, "ppoll");
}

static void serve(int sip)
{
	struct pollfd inputs[] = { { sip, POLLIN, 0 }, { STDIN_FILENO, POLLIN, 0 } };
	const struct order *order = NULL;

	for (;;) {
		int64_t speech_due = teams_run();
		int64_t calls_due = calls_run();
		int64_t due = MIN(speech_due, calls_due);

		if (order && (!order->report_if_done || order->report_if_done())) {
			report_end();
			order = NULL;
		}
		if (order)
			due = MIN(due, now() + 5 * MILLISECOND);
		wait_until(due, inputs, COUNT_OF(inputs));
		if (inputs[0].revents)
			take_messages();
		if (inputs[1].revents) {
			const char *verb = order_read();

			if (!verb)
				return;
			order = begin_order(verb);
		}
	}
}

int main(int argc, char **argv)
{
	if (argc != 5)
		errx(2, "usage: bench-crowd OWN INSIDE SERVER MEDIA");
	hosts = (struct hosts){ argv[1], argv[2], argv[3], argv[4] };
	prctl(PR_SET_TIMERSLACK, 1000); /* or packets would leave in bunches */
	users_start();

	int sip = sip_start();

	report_end();
	serve(sip);
	return 0;
}
