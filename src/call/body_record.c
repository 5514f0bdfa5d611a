#include "body_record.h"

static void record_indication(struct record *record, const char *name, enum indication *value)
{
	static const char *const words[] = {
		[INDICATION_FALSE] = "false",
		[INDICATION_TRUE] = "true",
	};

	RECORD_ENUM(record, name, *value, words);
}

/* Value by value, since every call has one, and XML costs far more. Never the access token. */
static void record_info(struct record *record, struct mcptt_info *info)
{
	if (!record_enter(record, "info", !mcptt_info_is_empty(info)))
		return;
	record_text(record, "session-type", &info->session_type);
	record_text(record, "request-uri", &info->request_uri);
	record_text(record, "calling-user-id", &info->calling_user_id);
	record_text(record, "called-party-id", &info->called_party_id);
	record_text(record, "calling-group-id", &info->calling_group_id);
	record_indication(record, "required", &info->required);
	record_indication(record, "emergency-ind", &info->emergency_ind);
	record_indication(record, "alert-ind", &info->alert_ind);
	record_indication(record, "imminentperil-ind", &info->imminentperil_ind);
	record_indication(record, "broadcast-ind", &info->broadcast_ind);
	record_text(record, "mc-org", &info->mc_org);
	record_text(record, "floor-state", &info->floor_state);
	record_text(record, "associated-group-id", &info->associated_group_id);
	record_text(record, "originated-by", &info->originated_by);
	record_text(record, "mkfc-gktps", &info->mkfc_gktps);
	record_text(record, "client-id", &info->client_id);
	record_indication(record, "alert-ind-rcvd", &info->alert_ind_rcvd);
	record_indication(record, "multiple-devices-ind", &info->multiple_devices_ind);
	record_text(record, "ambient-listening-type", &info->ambient_listening_type);
	record_text(record, "release-reason", &info->release_reason);
	record_text(record, "request-type", &info->request_type);
	record_text(record, "response-type", &info->response_type);
	record_indication(record, "affiliation-required", &info->affiliation_required);
	record_text(record, "functional-alias", &info->functional_alias);
	record_text(record, "called-functional-alias", &info->called_functional_alias);
	record_indication(record, "call-to-alias-ind", &info->call_to_functional_alias_ind);
	record_text(record, "extensions", &info->extensions);
	record_leave(record);
}

void record_uris(struct record *record, const char *name, struct resource_list *list)
{
	size_t count = record_enter_list(record, name, list->count);

	if (count == 0)
		return;
	if (record_is_reading(record)) {
		list->uris = arena_alloc(record_arena(record), count * sizeof(*list->uris));
		list->count = list->uris ? count : 0;
	}
	for (size_t i = 0; i < list->count; i++) {
		record_text(record, NULL, &list->uris[i]);
		if (!list->uris[i]) {
			record_fail(record, "a list lacks a URI");
			list->count = i;
		}
	}
	record_leave(record);
}

/* What a nested record is read into or written from; NULL if there is none, or no memory. */
static void *enter_body(struct record *record, const char *name, const void *body, size_t size)
{
	if (!record_enter(record, name, body != NULL))
		return NULL;

	void *value = body ? (void *)body : arena_alloc(record_arena(record), size);
	if (!value)
		record_leave(record);
	return value;
}

static void record_regroup(struct record *record, const struct regroup **slot)
{
	static const char *const actions[] = { [REGROUP_REMOVE] = "remove" };
	struct regroup *regroup = enter_body(record, "regroup", *slot, sizeof(*regroup));

	if (!regroup)
		return;
	RECORD_ENUM(record, "action", regroup->action, actions);
	record_text(record, "id", &regroup->id);
	record_text(record, "preconfigured-group", &regroup->preconfigured_group);
	record_uris(record, "groups", &regroup->groups);
	record_uris(record, "users", &regroup->users);
	record_leave(record);
	*slot = regroup->id ? regroup : NULL;
}

static void record_floor_request(struct record *record, const struct floor_request **slot)
{
	struct floor_request *request = enter_body(record, "talker", *slot, sizeof(*request));

	if (!request)
		return;
	record_bool(record, "dual", &request->dual);
	record_u32(record, "ssrc", &request->ssrc);
	record_u8(record, "priority", &request->priority);
	record_text(record, "user", &request->user_id);
	record_bool(record, "queueing", &request->queueing);
	record_text(record, "participant-type", &request->participant_type);
	record_u32(record, "reference", &request->reference);
	record_u16(record, "indicator", &request->indicator);
	record_leave(record);
	*slot = request->user_id ? request : NULL;
}

static void record_part(struct record *record, struct body_part *part)
{
	if (record_enter(record, NULL, true)) {
		record_text(record, "type", &part->type);
		record_text(record, "content-type", &part->content_type);
		record_text(record, "disposition", &part->disposition);
		record_text(record, "content-id", &part->content_id);
		record_bytes(record, "bytes", &part->bytes, &part->length);
		record_leave(record);
	}
	if (!part->type)
		record_fail(record, "a body part has no type");
}

static void record_other_parts(struct record *record, struct message *message)
{
	size_t count = record_enter_list(record, "parts", message->other_part_count);
	struct body_part *parts = (struct body_part *)message->other_parts;

	if (count == 0)
		return;
	if (record_is_reading(record) && count <= MULTIPART_MAX_PARTS)
		parts = arena_alloc(record_arena(record), count * sizeof(*parts));
	for (size_t i = 0; parts && i < count; i++)
		record_part(record, &parts[i]);
	record_leave(record);
	message->other_parts = parts;
	message->other_part_count = parts && !record_failed(record) ? count : 0;
}

void record_bodies(struct record *record, struct message *message)
{
	record_sdp(record, "sdp", &message->sdp);
	record_info(record, &message->info);
	record_uris(record, "recipients", &message->recipients);
	record_regroup(record, &message->regroup);
	record_floor_request(record, &message->floor_request);
	record_other_parts(record, message);
}
