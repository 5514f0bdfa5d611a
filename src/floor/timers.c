#include "timers.h"

uint64_t floor_due_in(const struct floor_server *server, uint32_t duration)
{
	return duration ? server->now + duration : FLOOR_NEVER;
}

uint32_t floor_timer_duration(const struct requester *talker, enum server_timer timer)
{
	const struct floor_settings *settings = &talker->server->settings;
	bool overriding = talker->talker.state == TALKER_OVERRIDING;
	const uint32_t durations[TALKER_TIMER_COUNT] = {
		[T1] = overriding ? settings->t11 : settings->t1,
		[T2] = overriding ? settings->t12 : settings->t2,
		[T3] = settings->t3,
		[T20] = settings->t20,
	};

	return settings->ambient && timer <= T2 ? 0 : durations[timer];
}

void floor_timer_start(struct requester *talker, enum server_timer timer)
{
	talker->talker.due[timer] =
		floor_due_in(talker->server, floor_timer_duration(talker, timer));
}

void floor_timer_stop(struct requester *talker, enum server_timer timer)
{
	talker->talker.due[timer] = FLOOR_NEVER;
}

bool floor_timer_running(const struct requester *talker, enum server_timer timer)
{
	return talker->talker.due[timer] != FLOOR_NEVER;
}

/* Every T8 of a call is equally long, so appending keeps the list in order of expiry. */
void floor_t8_start(struct requester *user)
{
	struct floor_server *server = user->server;

	floor_t8_stop(user);
	if (server->settings.t8 == 0)
		return;
	user->t8_running = true;
	user->t8_due = server->now + server->settings.t8;
	TAILQ_INSERT_TAIL(&server->t8_running, user, in_t8);
}

void floor_t8_stop(struct requester *user)
{
	if (!user->t8_running)
		return;
	user->t8_running = false;
	TAILQ_REMOVE(&user->server->t8_running, user, in_t8);
}

static void keep_earlier(struct expiry *first, uint64_t due, enum server_timer timer,
                         struct requester *user)
{
	if (due < first->due)
		*first = (struct expiry){ due, timer, user };
}

/* T8 loses a tie: the end of the grace time makes another Floor Revoke needless. */
struct expiry floor_first_expiry(const struct floor_server *server)
{
	struct requester *revoked = TAILQ_FIRST(&server->t8_running);
	struct requester *talker;
	struct expiry first = { .due = FLOOR_NEVER };

	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		for (enum server_timer timer = T1; timer < TALKER_TIMER_COUNT; timer++)
			keep_earlier(&first, talker->talker.due[timer], timer, talker);
	keep_earlier(&first, server->t4_due, T4, NULL);
	keep_earlier(&first, server->t7_due, T7, NULL);
	if (revoked)
		keep_earlier(&first, revoked->t8_due, T8, revoked);
	return first;
}
