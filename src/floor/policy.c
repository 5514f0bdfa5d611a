#include "policy.h"

#include <sys/param.h>

struct floor_settings policy_settings(const struct floor_settings *given)
{
	struct floor_settings settings = *given;

	settings.max_talkers = MIN(MAX(given->max_talkers, 1), FLOOR_VALUES_MAX);
	if (settings.audio_cut_in) {
		settings.t3 = 0;
		settings.queue_depth = 0;
		settings.max_talkers = 1;
	}
	if (settings.audio_cut_in || settings.max_talkers > 1)
		settings.dual_floor = false;
	return settings;
}

struct request policy_request(const struct requester *from, uint8_t priority)
{
	const struct floor_member *member = &from->leg->member;
	struct request request = { .rank = { member->urgency, PRIORITY_DEFAULT },
		                   .declared = member->urgency };

	/* Audio cut-in ignores mc_priority and mc_queueing. */
	if (!from->server->settings.audio_cut_in) {
		request.rank.priority = MIN(priority, member->max_priority);
		request.may_queue = member->queueing;
	}
	return request;
}

bool policy_outranks(struct rank rank, struct rank other)
{
	if (rank.urgency != other.urgency)
		return rank.urgency > other.urgency;
	return rank.priority > other.priority;
}

bool policy_pre_empts(const struct floor_server *server, struct rank request, struct rank talker)
{
	if (request.urgency != talker.urgency)
		return request.urgency > talker.urgency;
	return server->settings.audio_cut_in ||
	       (request.priority >= server->settings.pre_empt_from &&
	        request.priority > talker.priority);
}

bool policy_pre_empts_any(const struct floor_server *server, struct rank request)
{
	const struct requester *talker;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		if (policy_pre_empts(server, request, talker->request.rank))
			return true;
	return false;
}

bool policy_ends_grace(const struct request *waiting, const struct request *revoked)
{
	if (waiting->talking)
		return !policy_outranks(revoked->rank, waiting->rank);
	return revoked->talking && waiting->rank.urgency > revoked->rank.urgency;
}

bool policy_has_room(const struct requester *from, const struct request *request)
{
	const struct floor_server *server = from->server;
	const struct floor_settings *settings = &server->settings;

	if (server->talker_count == 0)
		return true;
	if (server->talker_count >= (settings->dual_floor ? 2 : settings->max_talkers))
		return false;
	if (request->has_claim || policy_pre_empts_any(server, request->rank))
		return true;
	return !settings->dual_floor &&
	       (from->leg->member.multi_talker || request->rank.urgency > URGENCY_NORMAL);
}
