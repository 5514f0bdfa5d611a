#include "arbiter.h"

#include "general.h"
#include "messages.h"
#include "policy.h"
#include "queue.h"
#include "talker.h"

/* A place that was won by pre-emption is for the best request, so a better one takes the claim. */
static void enqueue(struct requester *from, const struct request *request)
{
	floor_queue_remove(&from->server->queue, from);
	from->request = *request;
	floor_queue_insert(&from->server->queue, from);

	const struct requester *behind = TAILQ_NEXT(from, in_queue);

	from->request.has_claim = behind && behind->request.has_claim;
}

static void tell_position(const struct requester *waiting)
{
	if (waiting->request.may_queue)
		floor_send_queue_position(waiting, &waiting->request.track);
}

/* A client that is talking would take no notice of Floor Deny. */
static void deny(struct requester *from, const struct request *request, enum mcpt_deny_cause cause)
{
	if (!request->talking) {
		floor_send_deny(from, cause, &request->track);
		return;
	}
	floor_send_revoke(from, cause == MCPT_DENY_RECEIVE_ONLY ? MCPT_REVOKE_NO_PERMISSION
	                                                        : MCPT_REVOKE_PRE_EMPTED);
}

void arbiter_refuse(struct requester *waiting, enum mcpt_deny_cause cause)
{
	floor_queue_remove(&waiting->server->queue, waiting);
	deny(waiting, &waiting->request, cause);
}

/* The talkers that are going anyway, or that a request of this rank can make go. */
static size_t places_for(const struct floor_server *server, struct rank rank)
{
	const struct requester *talker;
	size_t places = 0;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		places += talker->talker.state == TALKER_REVOKED ||
		          policy_pre_empts(server, rank, talker->request.rank);
	return places;
}

bool arbiter_gives_way(const struct requester *from, const struct request *request)
{
	const struct floor_server *server = from->server;
	struct rank rank = request->rank;
	bool urgent = rank.urgency > URGENCY_NORMAL;

	if (policy_has_room(from, request))
		return true;
	return (urgent || policy_pre_empts_any(server, rank)) &&
	       floor_queue_ahead(&server->queue, rank) < places_for(server, rank);
}

void arbiter_grant(struct requester *to, const struct request *request)
{
	to->request = *request;
	talker_begin(to);
}

/* The depth of the queue does not hold for an urgent request. */
static bool may_wait(const struct floor_server *server, const struct request *request)
{
	return request->may_queue &&
	       (floor_queue_places_taken(&server->queue) < server->settings.queue_depth ||
	        request->rank.urgency > URGENCY_NORMAL);
}

bool arbiter_would_deny(const struct requester *from, const struct request *request)
{
	return from->server->state != G_INITIALISING && !arbiter_gives_way(from, request) &&
	       !may_wait(from->server, request);
}

/* TS 24.380 6.3.5.4.4. Before the start every request is kept, since any may turn out the best. */
static void wait_for_floor(struct requester *from, const struct request *request)
{
	bool on_trial = from->server->state == G_INITIALISING && !may_wait(from->server, request);

	if (arbiter_would_deny(from, request)) {
		deny(from, request,
		     request->may_queue ? MCPT_DENY_QUEUE_FULL : MCPT_DENY_FLOOR_TAKEN);
		return;
	}
	enqueue(from, request);
	if (on_trial)
		from->request.may_queue = false;
	tell_position(from);
}

static bool repeats_queued_request(const struct requester *from, struct rank rank)
{
	return from->queued && from->request.rank.urgency == rank.urgency &&
	       from->request.rank.priority == rank.priority;
}

void arbiter_request(struct requester *from, const struct request *request)
{
	struct floor_server *server = from->server;

	if (from->leg->member.receive_only) {
		deny(from, request, MCPT_DENY_RECEIVE_ONLY);
		return;
	}
	if (repeats_queued_request(from, request->rank)) {
		from->request.may_queue = request->may_queue;
		from->request.declared = request->declared;
		from->request.talking |= request->talking;
		tell_position(from);
		return;
	}
	floor_queue_remove(&server->queue, from);
	if (server->state == G_INITIALISING || !policy_has_room(from, request))
		wait_for_floor(from, request);
	else if (server->participant_count == 1 && !from->leg->member.constituent &&
	         !server->settings.buffered)
		deny(from, request, MCPT_DENY_ONLY_PARTICIPANT);
	else
		arbiter_grant(from, request);
}

/* 6.3.4.8.3 */
void arbiter_remember(struct requester *from, const struct request *request)
{
	if (from->leg->member.receive_only) {
		deny(from, request, MCPT_DENY_RECEIVE_ONLY);
		return;
	}
	enqueue(from, request);
	from->request.may_queue = false;
}

void arbiter_replace(struct requester *from, const struct request *request)
{
	if (from->queued)
		arbiter_refuse(from, MCPT_DENY_FLOOR_TAKEN);
	talker_revoke(from, MCPT_REVOKE_PRE_EMPTED);
	if (is_talker(from))
		talker_end(from);
	enqueue(from, request);
	tell_position(from);
}

void arbiter_change_urgency(struct requester *user, enum urgency urgency)
{
	struct request changed = user->request;

	changed.rank.urgency = urgency;
	if (user->queued)
		enqueue(user, &changed);
	else
		user->request = changed;
}

void arbiter_review(struct requester *user, const struct floor_member *before)
{
	const struct floor_member *member = &user->leg->member;

	if (!member->queueing && !member->constituent)
		user->request.may_queue = false;
	if (member->receive_only && user->queued)
		arbiter_refuse(user, MCPT_DENY_RECEIVE_ONLY);
	else if (member->receive_only)
		talker_revoke(user, MCPT_REVOKE_NO_PERMISSION);
	if (member->constituent || member->urgency == before->urgency)
		return;
	user->request.declared = member->urgency;
	arbiter_change_urgency(user, member->urgency);
	/* An implicit request follows, and has its own answer. */
	if (user->queued && member->implicit != FLOOR_IMPLICIT_REQUEST)
		tell_position(user);
}

/* Only with several talkers can there be room for another request than the first. */
static bool grant_next(struct floor_server *server)
{
	struct requester *waiting;

	TAILQ_FOREACH (waiting, &server->queue.waiting, in_queue) {
		if (policy_has_room(waiting, &waiting->request)) {
			talker_begin(waiting);
			return true;
		}
	}
	return false;
}

/* Of the lowest rank, the one that has talked longest. Counts those that are revoked already. */
static struct requester *weakest_talker(const struct floor_server *server, size_t *revoked)
{
	struct requester *weakest = NULL;
	struct requester *talker;

	*revoked = 0;
	TAILQ_FOREACH (talker, &server->talkers, in_talkers) {
		if (talker->talker.state == TALKER_REVOKED)
			++*revoked;
		else if (!weakest || policy_outranks(weakest->request.rank, talker->request.rank))
			weakest = talker;
	}
	return weakest;
}

/* 6.3.4.4.7, 6.3.4.4.7a. Each revoked talker makes way for one request, in the queue's order. */
static bool pre_empt_next(struct floor_server *server)
{
	size_t revoked;
	struct requester *weakest = weakest_talker(server, &revoked);
	struct requester *waiting = floor_queue_head(&server->queue);

	for (; waiting && revoked > 0; revoked--)
		waiting = TAILQ_NEXT(waiting, in_queue);
	if (!waiting || !weakest ||
	    !policy_pre_empts(server, waiting->request.rank, weakest->request.rank))
		return false;
	/* Without a grace time this place is free first, and is for those ahead of it. */
	for (; waiting; waiting = TAILQ_PREV(waiting, requester_list, in_queue))
		waiting->request.has_claim = true;
	talker_revoke(weakest, MCPT_REVOKE_PRE_EMPTED);
	return true;
}

/* A revoked talker's grace time is spent at the cost of the request that waits for its place. */
static bool end_grace_next(struct floor_server *server)
{
	const struct requester *waiting = floor_queue_head(&server->queue);
	size_t revoked;
	struct requester *talker;

	weakest_talker(server, &revoked);
	for (; waiting && revoked > 0; revoked--, waiting = TAILQ_NEXT(waiting, in_queue)) {
		TAILQ_FOREACH (talker, &server->talkers, in_talkers) {
			if (talker->talker.state == TALKER_REVOKED &&
			    policy_ends_grace(&waiting->request, &talker->request)) {
				talker_end(talker);
				return true;
			}
		}
	}
	return false;
}

/*
 * A request that others have pushed back loses its claim, and its wait if it cannot queue. A
 * reported talker never waits, since its group would hear two talkers meanwhile.
 */
static void review_claims(struct floor_server *server)
{
	struct requester *next = floor_queue_head(&server->queue);
	size_t ahead = 0;

	while (next) {
		struct requester *waiting = next;
		struct request *request = &waiting->request;
		bool has_place = ahead < places_for(server, request->rank);

		next = TAILQ_NEXT(waiting, in_queue);
		request->has_claim = has_place && (request->has_claim ||
		                                   policy_pre_empts_any(server, request->rank));
		if (!request->talking && (has_place || request->may_queue))
			ahead++;
		else
			arbiter_refuse(waiting, MCPT_DENY_FLOOR_TAKEN);
	}
}

/* 6.3.4.3.2: no Floor Idle goes out between one talker and the next. */
void arbiter_settle(struct floor_server *server)
{
	if (server->state != G_FLOOR_TAKEN)
		return;

	bool changed = true;

	while (changed)
		changed = grant_next(server) || pre_empt_next(server) || end_grace_next(server);
	review_claims(server);
	if (server->talker_count == 0)
		general_enter_idle(server);
}

/* 6.3.4.8.4. With audio cut-in the losers are refused first, or they would cut in. */
void arbiter_start(struct floor_server *server)
{
	server->state = G_START_STOP;
	if (!grant_next(server) && server->participant_count > 0)
		general_enter_idle(server);
	while (server->settings.audio_cut_in && server->queue.length > 0)
		arbiter_refuse(floor_queue_head(&server->queue), MCPT_DENY_FLOOR_TAKEN);
	arbiter_settle(server);
}
