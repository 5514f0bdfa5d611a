#include "client_arbiter.h"

#include <string.h>
#include <sys/param.h>

#include "client_notice.h"

enum {
	/* Speech that is heard for this long is no straggler from the talker before us. */
	RIVAL_MS = 200,
	RIVAL_FORGOTTEN_MS = 2000,
};

void off_enter(struct floor_client *client, enum client_state state)
{
	for (enum client_event timer = T201; timer <= T233; timer++)
		if (timer != T203)
			client_timer_stop(client, timer);
	client->call.position = 0;
	client->call.state = state;
}

void off_enter_silence(struct floor_client *client)
{
	struct arbitration *arbitration = &client->call.arbitration;

	off_enter(client, C_SILENCE);
	arbitration->arbitrator.known = arbitration->candidate.known = false;
	client_timer_stop(client, T203);
	client_timer_start(client, T230);
	client_tell_idle(client);
}

void off_follow(struct floor_client *client, uint32_t ssrc, const char *id)
{
	client->call.arbitration.arbitrator = (struct optional_ssrc){ true, ssrc };
	client->call.arbitration.candidate.known = false;
	client->call.arbitration.heard_at = client->now;
	client_timer_start(client, T203);
	client_tell_talker(
		client, (struct floor_notice){ .talker = id, .ssrc = ssrc, .may_request = true });
}

/* Speech follows at once, so T206 does not wait for its first packet. */
void off_talk(struct floor_client *client)
{
	struct arbitration *arbitration = &client->call.arbitration;

	off_enter(client, C_PERMISSION);
	arbitration->arbitrator.known = arbitration->candidate.known = false;
	arbitration->contested_since = FLOOR_NEVER;
	client_timer_stop(client, T203);
	client_timer_start(client, T206);
	client_tell_granted(client);
}

int off_compare_request(const struct floor_client *client, const struct heard *request)
{
	const struct floor_client_terms *ours = &client->call.terms;
	enum urgency urgency = URGENCY_NORMAL;

	if (request->indicator & MCPT_INDICATOR_EMERGENCY)
		urgency = URGENCY_EMERGENCY;
	else if (request->indicator & MCPT_INDICATOR_IMMINENT_PERIL)
		urgency = URGENCY_IMMINENT_PERIL;
	if (urgency != ours->urgency)
		return (int)urgency - (int)ours->urgency;
	return request->priority - ours->priority;
}

static struct waiting read_requester(const struct heard *heard)
{
	struct waiting user = { .ssrc = heard->sender, .priority = heard->priority };

	memcpy(user.id, heard_text(heard, MCPT_USER_ID).text, sizeof(user.id));
	return user;
}

/* The queue's length if it is not there. */
static size_t place_of(const struct waiting_list *queue, uint32_t ssrc)
{
	size_t place = 0;

	while (place < queue->length && queue->entries[place].ssrc != ssrc)
		place++;
	return place;
}

static void take_out(struct waiting_list *queue, size_t place)
{
	if (place == queue->length)
		return;
	queue->length--;
	memmove(&queue->entries[place], &queue->entries[place + 1],
	        (queue->length - place) * sizeof(queue->entries[0]));
}

static size_t put_in(struct waiting_list *queue, const struct waiting *user)
{
	size_t place = queue->length++;

	for (; place > 0 && queue->entries[place - 1].priority < user->priority; place--)
		queue->entries[place] = queue->entries[place - 1];
	queue->entries[place] = *user;
	return place;
}

static void pass_floor(struct floor_client *client, struct waiting to, bool was_queued)
{
	struct arbitration *arbitration = &client->call.arbitration;

	off_enter(client, C_PENDING_GRANTED);
	take_out(&arbitration->queue, place_of(&arbitration->queue, to.ssrc));
	arbitration->grantee = to;
	arbitration->grantee_was_queued = was_queued;
	client_send_granted(client, &to);
	client_repeats_start(client, T205);
}

static void follow_grantee(struct floor_client *client)
{
	const struct waiting *grantee = &client->call.arbitration.grantee;

	off_follow(client, grantee->ssrc, grantee->id);
}

static void tell_revoked(const struct floor_client *client, enum mcpt_revoke_cause cause)
{
	client_tell(client, (struct floor_notice){ .type = FLOOR_NOTICE_REVOKED, .cause = cause });
}

/* A request that is repeated keeps its place. */
static void enqueue(struct floor_client *client, const struct waiting *user)
{
	struct waiting_list *queue = &client->call.arbitration.queue;
	size_t place = place_of(queue, user->ssrc);

	if (place == queue->length || queue->entries[place].priority != user->priority) {
		take_out(queue, place);
		if (!client_queue_has_room(queue, user->id)) {
			client_send_deny(client, user->id, MCPT_DENY_QUEUE_FULL);
			return;
		}
		place = put_in(queue, user);
	}
	client_send_position(client, user, place + 1);
}

void off_answer_request(struct floor_client *client, const struct heard *heard)
{
	const struct waiting user = read_requester(heard);

	if (off_compare_request(client, heard) > 0) {
		pass_floor(client, user, false);
		tell_revoked(client, MCPT_REVOKE_PRE_EMPTED);
		follow_grantee(client);
	} else if (client->call.terms.queueing && (heard->indicator & MCPT_INDICATOR_QUEUEING)) {
		enqueue(client, &user);
	} else {
		client_send_deny(client, user.id, MCPT_DENY_FLOOR_TAKEN);
	}
}

void off_answer_position_request(struct floor_client *client, const struct heard *heard)
{
	const struct waiting_list *queue = &client->call.arbitration.queue;
	const struct waiting user = read_requester(heard);
	size_t place = place_of(queue, user.ssrc);

	if (place < queue->length)
		client_send_position(client, &queue->entries[place], place + 1);
	else
		client_send_position(client, &user, MCPT_POSITION_NOT_QUEUED);
}

void off_dequeue(struct floor_client *client, const struct heard *heard)
{
	struct waiting_list *queue = &client->call.arbitration.queue;

	take_out(queue, place_of(queue, heard->sender));
}

void off_give_up_floor(struct floor_client *client, const struct heard *heard)
{
	const struct waiting_list *queue = &client->call.arbitration.queue;

	(void)heard;
	if (queue->length > 0) {
		pass_floor(client, queue->entries[0], true);
		follow_grantee(client);
	} else {
		client_send_release(client);
		off_enter_silence(client);
	}
}

void off_warn_talker(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client_timer_start(client, T207);
	client_tell(client, (struct floor_notice){
				    .type = FLOOR_NOTICE_TIME_LOW,
				    .seconds = MIN(client->timers.t207 / 1000, UINT16_MAX) });
}

void off_stop_talker(struct floor_client *client, const struct heard *heard)
{
	off_enter(client, C_NO_PERMISSION);
	tell_revoked(client, MCPT_REVOKE_TOO_LONG);
	off_give_up_floor(client, heard);
}

/*
 * Two can both take the floor when requests are lost, or when they come within range of each other.
 * The standard lets both go on. RTP shows no priority, so here the lower SSRC gives way.
 */
void off_meet_rival(struct floor_client *client, const struct heard *heard)
{
	uint64_t *since = &client->call.arbitration.contested_since;

	if (heard->sender < client->ssrc)
		return;
	if (*since == FLOOR_NEVER || client->now - *since > RIVAL_FORGOTTEN_MS)
		*since = client->now;
	if (client->now - *since < RIVAL_MS)
		return;
	off_enter(client, C_NO_PERMISSION);
	client_send_release(client);
	tell_revoked(client, MCPT_REVOKE_PRE_EMPTED);
	off_follow(client, heard->sender, "");
}

/* One who was queued has T233 to react, even if nobody else waits. */
void off_repeat_grant(struct floor_client *client, const struct heard *heard)
{
	const struct arbitration *arbitration = &client->call.arbitration;

	(void)heard;
	if (client_repeats_again(client, T205, client->timers.c205))
		client_send_granted(client, &arbitration->grantee);
	else if (arbitration->grantee_was_queued || arbitration->queue.length > 0)
		client_timer_start(client, T233);
	else
		off_enter_silence(client);
}

void off_answer_during_grant(struct floor_client *client, const struct heard *heard)
{
	const struct waiting *grantee = &client->call.arbitration.grantee;

	if (heard->sender == grantee->ssrc) {
		client_send_granted(client, grantee);
		return;
	}
	off_dequeue(client, heard);
	client_send_deny(client, read_requester(heard).id, MCPT_DENY_FLOOR_TAKEN);
}

void off_release_during_grant(struct floor_client *client, const struct heard *heard)
{
	if (heard->sender == client->call.arbitration.grantee.ssrc)
		off_give_up_floor(client, heard);
	else
		off_dequeue(client, heard);
}
