/* A message in a record: what its function would miss after a restart. */
#include "mcptt/call/records.h"

#include "body_record.h"

static void record_status(struct record *record, struct message *message)
{
	static const char *const endings[] = {
		[ENDING_INACTIVITY] = "inactivity",
		[ENDING_ALONE] = "alone",
		[ENDING_TOO_FEW_AFFILIATED] = "too-few-affiliated",
		[ENDING_TIME_LIMIT] = "time-limit",
	};
	static const char *const states[] = {
		[ANSWER_STATE_UNCONFIRMED] = "unconfirmed",
		[ANSWER_STATE_CONFIRMED] = "confirmed",
	};
	uint16_t status = (uint16_t)message->status;
	size_t count = 0;

	record_u16(record, "status", &status);
	message->status = status;
	record_text(record, "cause", &message->cause);
	record_bool(record, "answered-elsewhere", &message->answered_elsewhere);
	RECORD_ENUM(record, "ending", message->ending, endings);
	RECORD_ENUM(record, "answer-state", message->answer_state, states);

	while (count < MESSAGE_MAX_WARNINGS && message->warnings[count])
		count++;
	count = record_enter_list(record, "warnings", count);
	for (size_t i = 0; i < count && i < MESSAGE_MAX_WARNINGS; i++)
		record_text(record, NULL, &message->warnings[i]);
	if (count)
		record_leave(record);
}

void record_destination(struct record *record, const char *name,
                        struct sip_destination *destination)
{
	bool present = destination->target || destination->next_hop || destination->user_id;

	if (!record_enter(record, name, present))
		return;
	record_text(record, "target", &destination->target);
	record_text(record, "to", &destination->to);
	record_text(record, "next-hop", &destination->next_hop);
	record_text(record, "route", &destination->route);
	record_bool(record, "is-flow", &destination->is_flow);
	record_text(record, "user", &destination->user_id);
	record_leave(record);
}

static void record_token(struct record *record, const char *name, struct session_token *token)
{
	record_chars(record, name, token->text, sizeof(token->text));
}

static void record_routing(struct record *record, struct message *message)
{
	static const char *const methods[] = {
		[METHOD_INVITE] = "INVITE",     [METHOD_SUBSCRIBE] = "SUBSCRIBE",
		[METHOD_REGISTER] = "REGISTER", [METHOD_PUBLISH] = "PUBLISH",
		[METHOD_MESSAGE] = "MESSAGE",   [METHOD_REFER] = "REFER",
		[METHOD_OPTIONS] = "OPTIONS",
	};
	uint32_t max_forwards = message->max_forwards;

	RECORD_ENUM(record, "method", message->method, methods);
	record_bool(record, "trusted", &message->origin.trusted);
	record_address(record, "source", &message->origin.source);
	record_text(record, "flow", &message->origin.flow);
	record_bool(record, "behind-nat", &message->origin.behind_nat);
	record_text(record, "call-id", &message->call_id);
	record_text(record, "sip-call-id", &message->sip_call_id);
	record_destination(record, "destination", &message->destination);
	record_token(record, "target-session", &message->target_session);
	record_token(record, "session", &message->session);
	record_text(record, "dialog-id", &message->dialog_id);
	record_text(record, "our-contact", &message->our_contact);
	record_text(record, "contact", &message->contact);
	record_bool(record, "is-focus", &message->is_focus);
	record_bool(record, "from-this-server", &message->from_this_server);
	record_u32(record, "max-forwards", &max_forwards);
	message->max_forwards = max_forwards;
}

static void record_headers(struct record *record, struct message *message)
{
	static const char *const modes[] = {
		[ANSWER_MODE_AUTO] = "auto",
		[ANSWER_MODE_MANUAL] = "manual",
	};
	static const char *const events[] = {
		[EVENT_POC_SETTINGS] = "poc-settings",
		[EVENT_PRESENCE] = "presence",
		[EVENT_CONFERENCE] = "conference",
	};

	record_text(record, "replaces", &message->replaces);
	record_bool(record, "silent", &message->silent);
	record_bool(record, "feature-tags", &message->has_feature_tags);
	RECORD_ENUM(record, "answer-mode", message->answer_mode, modes);
	RECORD_ENUM(record, "priv-answer-mode", message->priv_answer_mode, modes);
	RECORD_ENUM(record, "event", message->event, events);
	record_text(record, "tuple-filter", &message->tuple_filter);
	record_bool(record, "has-expires", &message->expires.present);
	record_u32(record, "expires", &message->expires.value);
	record_text(record, "entity-tag", &message->entity_tag);
	record_text(record, "asserted-identity", &message->asserted_identity);
	record_bool(record, "privacy", &message->privacy);
	record_text(record, "resource-priority", &message->resource_priority);
	record_bool(record, "may-release-listening", &message->may_release_listening);
	record_bool(record, "rings", &message->rings);
}

static void describe(struct record *record, struct node *node, struct message *message)
{
	record_routing(record, message);
	record_status(record, message);
	record_headers(record, message);
	record_bodies(record, message);
	record_address(record, "learn-media-from", &message->learn_media_from);
	/* A group call's invitation outlives its originator's pre-established session. */
	record_dock_if_open(record, "dock", node->media, &message->dock);
}

static const struct message *read_message(struct record *record, struct node *node)
{
	struct message *message = message_new(0);

	if (!message) {
		record_fail(record, "out of memory");
		return NULL;
	}

	struct arena *before = record_swap_arena(record, &message->arena);
	describe(record, node, message);
	message->holds_dock = true;
	record_swap_arena(record, before);
	return message;
}

void record_message(struct record *record, const char *name, struct node *node,
                    const struct message **message)
{
	bool reading = record_is_reading(record);

	if (reading)
		message_keep(message, NULL);
	if (!record_enter(record, name, *message != NULL))
		return;
	if (reading) {
		*message = read_message(record, node);
	} else if (*message) {
		struct message copy = **message;

		describe(record, node, &copy);
	}
	record_leave(record);
}
