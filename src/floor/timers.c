#include "timers.h"

void floor_timer_start(struct floor_server *server, enum timer timer)
{
	const struct floor_settings *settings = &server->settings;
	const uint32_t durations[TIMER_COUNT] = {
		[T1] = settings->t1, [T2] = settings->t2, [T3] = settings->t3,
		[T4] = settings->t4, [T7] = settings->t7, [T20] = settings->t20,
	};

	server->due[timer] = durations[timer] ? server->now + durations[timer] : FLOOR_NEVER;
}

void floor_timer_stop(struct floor_server *server, enum timer timer)
{
	server->due[timer] = FLOOR_NEVER;
}

bool floor_timer_running(const struct floor_server *server, enum timer timer)
{
	return server->due[timer] != FLOOR_NEVER;
}

enum timer floor_timer_first(const struct floor_server *server)
{
	enum timer first = T1;

	for (enum timer timer = T1; timer < TIMER_COUNT; timer++)
		if (server->due[timer] < server->due[first])
			first = timer;
	return first;
}

/* Every T8 of a call is equally long, so appending keeps the list in order of expiry. */
void floor_t8_start(struct floor_participant *participant)
{
	struct floor_server *server = participant->server;

	floor_t8_stop(participant);
	if (server->settings.t8 == 0)
		return;
	participant->t8_running = true;
	participant->t8_due = server->now + server->settings.t8;
	TAILQ_INSERT_TAIL(&server->t8_running, participant, in_t8);
}

void floor_t8_stop(struct floor_participant *participant)
{
	if (!participant->t8_running)
		return;
	participant->t8_running = false;
	TAILQ_REMOVE(&participant->server->t8_running, participant, in_t8);
}

struct floor_participant *floor_t8_first(const struct floor_server *server)
{
	return TAILQ_FIRST(&server->t8_running);
}
