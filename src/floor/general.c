#include "general.h"

#include "participant.h"
#include "timers.h"

enum {
	/* Time for the last speech to be played, and for the originator to go on after a slip. */
	BROADCAST_HANG_MS = 1000
};

/*
 * One encoding serves every receiver. The leg of `except` gets nothing: a non-controlling function
 * tells its other users itself (TS 24.380 6.5.4).
 */
static void announce(struct floor_server *server, enum participant_event_type type,
                     struct outgoing *message, const struct requester *except)
{
	struct floor_participant *leg;
	struct requester *user;

	TAILQ_FOREACH (leg, &server->participants, in_call) {
		FOR_EACH_USER (user, leg)
			if (user != except)
				participant_handle(user,
				                   (struct participant_event){ .type = type });
		if (!except || leg != except->leg)
			floor_send_message(leg, message);
	}
}

static void announce_idle(struct floor_server *server, bool of_overrider)
{
	struct outgoing message;

	floor_compose_idle(&message, server, of_overrider, NULL);
	announce(server, U_SEND_IDLE, &message, NULL);
}

/* TS 24.380 6.3.4.4.2 */
void general_enter_taken(struct floor_server *server)
{
	const struct requester *newest = TAILQ_LAST(&server->talkers, requester_list);
	struct outgoing message;

	server->state = G_FLOOR_TAKEN;
	server->t4_due = FLOOR_NEVER;
	server->t7_due = FLOOR_NEVER;
	floor_compose_taken(&message, newest, NULL);
	announce(server, U_SEND_TAKEN, &message, newest);
}

/* 6.3.4.3.2 */
void general_enter_idle(struct floor_server *server)
{
	bool broadcast_over = server->settings.broadcast && server->state == G_FLOOR_TAKEN;

	server->state = G_FLOOR_IDLE;
	server->quiet_since = server->now;
	server->changes++;
	announce_idle(server, false);
	server->c7 = 1;
	server->t7_due = floor_due_in(server, server->settings.t7);
	server->t4_due =
		floor_due_in(server, broadcast_over ? BROADCAST_HANG_MS : server->settings.t4);
}

/* 6.3.4.2.2, 6.3.5.2.2 */
void general_welcome(struct floor_participant *leg)
{
	if (leg->server->state == G_START_STOP)
		general_enter_idle(leg->server);
	else
		floor_send_status(leg, NULL);
}

/*
 * 6.3.6.3.6, 6.3.6.3.9. Everybody heard both talkers. Floor Taken follows for all the same, since a
 * client that knows nothing of dual floor would now believe the floor idle.
 */
void general_end_dual_floor(struct floor_server *server, bool overrider_ended)
{
	announce_idle(server, overrider_ended);
	general_enter_taken(server);
}

/* 6.3.4.3.4 */
void general_repeat_idle(struct floor_server *server)
{
	server->t7_due = FLOOR_NEVER;
	if (server->c7 >= server->settings.c7)
		return;
	server->c7++;
	announce_idle(server, false);
	server->t7_due = floor_due_in(server, server->settings.t7);
}

/* 6.3.4.3.5 */
void general_report_inactivity(struct floor_server *server)
{
	server->t4_due = floor_due_in(server, server->settings.t4);
	server->actions.inactive(server->owner);
}
