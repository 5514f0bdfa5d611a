/* A call becomes part of a temporary group's (TS 24.380 6.5.2.3), and its own again (6.3.2.3). */
#include <string.h>

#include "arbiter.h"
#include "general.h"
#include "ncf.h"
#include "ncf_messages.h"
#include "ncf_talkers.h"
#include "participant.h"
#include "policy.h"
#include "queue.h"
#include "talker.h"
#include "timers.h"

static void forget_own_arbitration(struct floor_server *server)
{
	struct floor_participant *leg;
	struct requester *user;

	TAILQ_FOREACH (leg, &server->participants, in_call) {
		FOR_EACH_USER (user, leg) {
			if (user->state == U_AWAITS_UPGRADE)
				floor_queue_insert(&server->queue, user);
			floor_t8_stop(user);
			user->ncf = (struct ncf_member){ 0 };
			user->revoke_cause = 0;
			user->revokes_sent = 0;
		}
	}
	server->t4_due = FLOOR_NEVER;
	server->t7_due = FLOOR_NEVER;
}

/* It asks as well as being reported, so that the decision does not hang on a SIP request. */
static void carry_over(struct requester *talker)
{
	if (talker->talker.state == TALKER_REVOKED) {
		ncf_enter(talker, P_NO_PERMISSION);
		return;
	}
	talker_stop_timers(talker);
	ncf_enter(talker, P_CARRIED_OVER);
	ncf_await_speech(talker);
	ncf_send_request(talker);
}

void ncf_merge(struct floor_participant *superior)
{
	struct floor_server *server = superior->server;
	struct requester *next = TAILQ_FIRST(&server->talkers);
	bool was_taken = next != NULL;
	struct requester *user;

	if (server->state != G_FLOOR_IDLE)
		server->quiet_since = server->now;
	server->state = G_NON_CONTROLLING;
	server->superior = superior;
	server->superior_indicator = 0;
	forget_own_arbitration(server);
	while ((user = next)) {
		next = TAILQ_NEXT(user, in_talkers);
		carry_over(user);
	}
	TAILQ_FOREACH (user, &server->queue.waiting, in_queue) {
		ncf_enter(user, P_REQUESTING);
		ncf_send_request(user);
	}
	if (was_taken)
		ncf_announce_status(server);
}

/* Of several, the one that has talked longest among those of the highest rank. */
static struct requester *strongest_talker(const struct floor_server *server)
{
	struct requester *strongest = TAILQ_FIRST(&server->talkers);
	struct requester *talker;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		if (policy_outranks(talker->request.rank, strongest->request.rank))
			strongest = talker;
	return strongest;
}

struct floor_reported_talker floor_merged_talker(const struct floor_server *server)
{
	const struct requester *talker = strongest_talker(server);

	if (!talker)
		return (struct floor_reported_talker){ .present = false };

	struct floor_reported_talker report = {
		.present = true,
		.dual = talker->talker.state == TALKER_OVERRIDING,
		.ssrc = talker->audio_ssrc,
		.priority = talker->request.rank.priority,
		.queueing = talker->request.may_queue,
		.reference = talker->ncf.reference,
		.indicator = floor_urgency_indicator(talker->request.declared) |
		             MCPT_INDICATOR_TEMPORARY_GROUP,
	};

	if (!talker->privacy)
		memcpy(report.id, talker->id, sizeof(report.id));
	return report;
}

/* The temporary group may have allowed more talkers than this one does. */
static void shed_talkers(struct floor_server *server)
{
	while (server->talker_count > server->settings.max_talkers) {
		struct requester *weakest = TAILQ_FIRST(&server->talkers);
		struct requester *talker;

		TAILQ_FOREACH (talker, &server->talkers, in_talkers)
			if (!policy_outranks(talker->request.rank, weakest->request.rank))
				weakest = talker;
		floor_send_revoke(weakest, MCPT_REVOKE_PRE_EMPTED);
		ncf_enter(weakest, P_NO_PERMISSION);
	}
}

static void resume_own_arbitration(struct floor_server *server)
{
	struct floor_participant *leg;
	struct requester *user;

	TAILQ_FOREACH (leg, &server->participants, in_call)
		FOR_EACH_USER (user, leg)
			participant_resume(user);
	TAILQ_FOREACH (user, &server->talkers, in_talkers) {
		user->talker.state = TALKER_GRANTED;
		talker_stop_timers(user);
		floor_timer_start(user, T1);
	}
}

/* What the superior has revoked stays revoked, with a grace time of ours. */
static void keep_talkers(struct floor_server *server)
{
	struct requester *next = TAILQ_FIRST(&server->talkers);
	struct requester *talker;

	general_enter_taken(server);
	while ((talker = next)) {
		next = TAILQ_NEXT(talker, in_talkers);
		if (talker->revoke_cause)
			talker_revoke(talker, talker->revoke_cause);
		else if (talker->ncf.asks_again)
			floor_send_granted(talker);
	}
}

/* T4 counts from when anybody last talked in the temporary group. */
static void resume_idle(struct floor_server *server)
{
	uint64_t quiet_since = server->quiet_since;

	server->state = G_FLOOR_IDLE;
	general_enter_idle(server);
	server->quiet_since = quiet_since;
	if (server->settings.t4 == 0)
		return;
	server->t4_due = quiet_since + server->settings.t4;
	if (server->t4_due <= server->now)
		general_report_inactivity(server);
}

void ncf_split(struct floor_server *server)
{
	struct requester *user;

	FOR_EACH_USER (user, server->superior)
		ncf_enter(user, P_NO_PERMISSION);
	shed_talkers(server);
	server->superior = NULL;
	server->state = G_FLOOR_TAKEN;
	resume_own_arbitration(server);
	if (server->talker_count > 0)
		keep_talkers(server);
	else if (server->queue.length == 0)
		resume_idle(server);
	arbiter_settle(server);
	TAILQ_FOREACH (user, &server->queue.waiting, in_queue)
		if (user->request.may_queue)
			floor_send_queue_position(user, &user->request.track);
}
