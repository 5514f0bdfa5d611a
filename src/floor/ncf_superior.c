/*
 * The floor control server interface of a non-controlling function (TS 24.380 6.5.4). A message
 * with Track Info is for the member that its last reference names, and one without is for all.
 */
#include "leg.h"
#include "mcptt/base/macros.h"
#include "ncf.h"
#include "ncf_messages.h"
#include "ncf_talkers.h"
#include "queue.h"

static bool has_ssrc(const struct requester *talker, uint32_t ssrc)
{
	return ssrc == talker->audio_ssrc || ssrc == talker->ncf.granted_ssrc;
}

/* The talker that fits both the field `id` and the SSRC field, as far as the message has them. */
static struct requester *named_talker(const struct floor_server *server,
                                      const struct floor_message *message, enum mcpt_field id)
{
	struct floor_field name;
	struct floor_field ssrc;
	bool by_name = floor_find_field(message, id, &name);
	bool by_ssrc = floor_find_field(message, MCPT_SSRC, &ssrc);
	struct requester *talker;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers) {
		/*
		 * The superior learns the real SSRC of another group's talker only from its speech.
		 */
		bool name_suffices = by_name && talker->leg == server->superior;

		if (talker->ncf.state == P_HAS_PERMISSION && (by_name || by_ssrc) &&
		    (!by_name || user_is_named(talker, name.values)) &&
		    (!by_ssrc || name_suffices || has_ssrc(talker, ssrc.values[0].number)))
			return talker;
	}
	return NULL;
}

/* The talkers of a multi-talker call. The lists pair up by position. */
struct talker_lists {
	struct floor_field ids, ssrcs, aliases;
};

static const struct floor_value *entry(const struct floor_field *list, size_t index)
{
	return index < list->count ? &list->values[index] : NULL;
}

static bool is_entry(const struct requester *talker, const struct talker_lists *lists, size_t index)
{
	const struct floor_value *id = entry(&lists->ids, index);

	return has_ssrc(talker, lists->ssrcs.values[index].number) ||
	       (id && user_is_named(talker, id));
}

static void keep_listed_members(struct floor_server *server, const struct talker_lists *lists)
{
	struct requester *next = TAILQ_FIRST(&server->talkers);

	while (next) {
		struct requester *talker = next;
		bool listed = false;

		next = TAILQ_NEXT(talker, in_talkers);
		for (size_t i = 0; talker->leg != server->superior && i < lists->ssrcs.count; i++)
			listed |= is_entry(talker, lists, i);
		if (!listed && talker->ncf.state == P_HAS_PERMISSION)
			ncf_end_grant(talker);
	}
}

static void add_entry(struct floor_server *server, const struct talker_lists *lists, size_t index)
{
	struct requester *talker;

	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		if (talker->leg != server->superior && is_entry(talker, lists, index))
			return;
	talker = leg_new_user(server->superior);
	if (!talker)
		return;
	user_set_names(talker, entry(&lists->ids, index), entry(&lists->aliases, index));
	talker->audio_ssrc = talker->ncf.granted_ssrc = lists->ssrcs.values[index].number;
	ncf_add_talker(talker, TALKER_GRANTED);
}

/* False if the message has no list. */
static bool follow_lists(struct floor_server *server, const struct floor_message *message)
{
	struct talker_lists lists;

	if (!floor_is_multi_talker(server) || !floor_find_field(message, MCPT_SSRCS, &lists.ssrcs))
		return false;
	if (!floor_find_field(message, MCPT_GRANTED_USERS, &lists.ids))
		lists.ids.count = 0;
	if (!floor_find_field(message, MCPT_ALIASES, &lists.aliases))
		lists.aliases.count = 0;
	keep_listed_members(server, &lists);
	for (size_t i = 0; i < lists.ssrcs.count; i++)
		add_entry(server, &lists, i);
	return true;
}

/* Returns the talker that the message names, if there is room to remember it. */
static struct requester *follow_taken(struct floor_server *server,
                                      const struct floor_message *message)
{
	bool has_lists = follow_lists(server, message);
	struct requester *talker = named_talker(server, message, MCPT_GRANTED_PARTY);

	if (!talker && !has_lists)
		talker = leg_new_user(server->superior);
	if (!talker)
		return NULL;
	if (talker->leg == server->superior) {
		user_read_names(talker, message, MCPT_GRANTED_PARTY);
		talker->audio_ssrc = floor_number(message, MCPT_SSRC, talker->audio_ssrc);
		talker->ncf.granted_ssrc = talker->audio_ssrc;
	}
	ncf_add_talker(talker, ncf_talker_state(message));
	return talker;
}

/*
 * While it is undecided, the members go on hearing their own talker. Only those that the superior
 * has granted are told, since it may concern their grants.
 */
static void pass_to_all(struct floor_server *server, const struct floor_message *message,
                        const struct requester *except)
{
	const struct requester *talker;
	struct outgoing copy;

	ncf_compose_copy(&copy, server, message, NULL);
	if (!ncf_is_undecided(server)) {
		ncf_announce(server, &copy, message->header.type == MCPT_FLOOR_IDLE, except);
		return;
	}
	TAILQ_FOREACH (talker, &server->talkers, in_talkers)
		if (talker != except && talker->leg != server->superior &&
		    talker->ncf.state == P_HAS_PERMISSION)
			floor_send_message(talker->leg, &copy);
}

/* 6.3.6: Floor Idle with bit G ends the overriding talker, and without it the others. */
static void end_talkers(struct floor_server *server, enum talker_state ended)
{
	struct requester *next = TAILQ_FIRST(&server->talkers);

	while (next) {
		struct requester *talker = next;

		next = TAILQ_NEXT(talker, in_talkers);
		if (talker->ncf.state != P_HAS_PERMISSION)
			continue;
		if (talker->talker.state == ended)
			ncf_end_grant(talker);
		else
			talker->talker.state = TALKER_GRANTED;
	}
}

/* Requests that the superior has not answered may have crossed its message, and stay. */
static void empty_passive_queue(struct floor_server *server)
{
	struct requester *next = floor_queue_head(&server->queue);

	while (next) {
		struct requester *waiting = next;

		next = TAILQ_NEXT(waiting, in_queue);
		if (waiting->ncf.state == P_QUEUED)
			ncf_enter(waiting, P_NO_PERMISSION);
	}
}

static void receive_idle(struct floor_server *server, const struct floor_message *message)
{
	enum talker_state ended = ncf_talker_state(message);

	end_talkers(server, ended);
	if (server->talker_count == 0 && ended != TALKER_OVERRIDING)
		empty_passive_queue(server);
	pass_to_all(server, message, NULL);
	/* No Floor Taken comes for a talker of ours that is left of a dual floor. */
	if (floor_has_talker(server))
		ncf_announce_status(server);
}

static void receive_talker_end(struct floor_server *server, const struct floor_message *message)
{
	struct requester *ended = named_talker(server, message, MCPT_USER_ID);
	const struct floor_participant *leg;
	struct outgoing copy;

	if (ended)
		ncf_end_grant(ended);
	ncf_compose_copy(&copy, server, message, NULL);
	TAILQ_FOREACH (leg, &server->participants, in_call)
		if (leg != server->superior &&
		    (!ended || leg != ended->leg || leg->member.constituent))
			floor_send_message(leg, &copy);
}

/* The superior gets speech from us, and does not know whose. */
static void revoke_all(struct floor_server *server, const struct floor_message *message)
{
	struct requester *next = TAILQ_FIRST(&server->talkers);

	while (next) {
		struct requester *talker = next;

		next = TAILQ_NEXT(talker, in_talkers);
		if (talker->leg != server->superior)
			ncf_handle(talker,
			           (struct ncf_event){ .type = N_REVOKE, .message = message });
	}
}

static void receive_for_all(struct floor_server *server, const struct floor_message *message)
{
	uint8_t type = message->header.type;

	if (type == MCPT_FLOOR_IDLE)
		receive_idle(server, message);
	else if (type == MCPT_FLOOR_TAKEN)
		pass_to_all(server, message, follow_taken(server, message));
	else if (type == MCPT_FLOOR_RELEASE_MULTI_TALKER)
		receive_talker_end(server, message);
	else if (type == MCPT_FLOOR_REVOKE)
		revoke_all(server, message);
}

static void receive_for(struct requester *user, const struct floor_message *message)
{
	static const enum ncf_event_type events[] = {
		[MCPT_FLOOR_GRANTED] = N_GRANTED,
		[MCPT_FLOOR_DENY] = N_DENY,
		[MCPT_FLOOR_REVOKE] = N_REVOKE,
		[MCPT_FLOOR_QUEUE_POSITION_INFO] = N_POSITION,
		[MCPT_FLOOR_TAKEN] = N_STATUS,
		[MCPT_FLOOR_IDLE] = N_STATUS,
		[MCPT_QUEUED_FLOOR_REQUESTS] = N_CANCELLED,
	};
	uint8_t type = message->header.type;

	if (type == MCPT_QUEUED_FLOOR_REQUESTS &&
	    floor_number(message, MCPT_QUEUED_PURPOSE, 0) != MCPT_CANCEL_NOTIFICATION)
		ncf_pass_down(user, message);
	else if (type < COUNT_OF(events) && events[type] >= N_GRANTED)
		ncf_handle(user, (struct ncf_event){ .type = events[type], .message = message });
}

/* An answer to one member that shows that an announcement was lost, or stands for it. */
static bool is_news_for_all(const struct floor_server *server, uint8_t type)
{
	return !ncf_is_undecided(server) &&
	       type == (server->talker_count > 0 ? MCPT_FLOOR_IDLE : MCPT_FLOOR_TAKEN);
}

static void note_indicator(struct floor_server *server, const struct floor_message *message)
{
	uint8_t type = message->header.type;
	uint16_t indicator = floor_number(message, MCPT_INDICATOR, MCPT_INDICATOR_NORMAL);

	if (type == MCPT_FLOOR_GRANTED || type == MCPT_FLOOR_TAKEN || type == MCPT_FLOOR_IDLE)
		server->superior_indicator =
			(indicator & ~MCPT_INDICATOR_DUAL_FLOOR) | MCPT_INDICATOR_TEMPORARY_GROUP;
}

void ncf_receive(struct floor_server *server, const struct floor_message *message,
                 const struct track *track)
{
	struct requester *user =
		track->length > 0 ? ncf_find_member(server, track->reference) : NULL;
	uint8_t type = message->header.type;

	note_indicator(server, message);
	if (!user &&
	    (type == MCPT_FLOOR_GRANTED || (type == MCPT_FLOOR_REVOKE && track->length > 0)))
		ncf_give_back(server, track);
	else if (track->length == 0 || is_news_for_all(server, type))
		receive_for_all(server, message);
	else if (user)
		receive_for(user, message);
}
