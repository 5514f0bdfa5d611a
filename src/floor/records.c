/* The values of floor control in a record. */
#include <stdlib.h>

#include "memo_private.h"

enum {
	/* Far more than talk or wait in any call. */
	MEMO_USERS_MAX = 8192
};

void record_urgency(struct record *record, const char *name, enum urgency *urgency)
{
	static const char *const words[] = {
		[URGENCY_IMMINENT_PERIL] = "imminent-peril",
		[URGENCY_EMERGENCY] = "emergency",
	};

	RECORD_ENUM(record, name, *urgency, words);
}

void record_floor_settings(struct record *record, const char *name, struct floor_settings *settings)
{
	if (!record_enter(record, name, true))
		return;
	record_u32(record, "t1", &settings->t1);
	record_u32(record, "t2", &settings->t2);
	record_u32(record, "t3", &settings->t3);
	record_u32(record, "t4", &settings->t4);
	record_u32(record, "t7", &settings->t7);
	record_u32(record, "t8", &settings->t8);
	record_u32(record, "t11", &settings->t11);
	record_u32(record, "t12", &settings->t12);
	record_u32(record, "t20", &settings->t20);
	record_u32(record, "c7", &settings->c7);
	record_u32(record, "c20", &settings->c20);
	record_u32(record, "pre-empt-from", &settings->pre_empt_from);
	record_u32(record, "queue-depth", &settings->queue_depth);
	record_u32(record, "max-talkers", &settings->max_talkers);
	record_bool(record, "audio-cut-in", &settings->audio_cut_in);
	record_bool(record, "dual-floor", &settings->dual_floor);
	record_bool(record, "broadcast", &settings->broadcast);
	record_bool(record, "ambient", &settings->ambient);
	record_bool(record, "temporary", &settings->temporary);
	record_urgency(record, "urgency", &settings->urgency);
	record_leave(record);
}

bool record_floor_member(struct record *record, const char *name, bool present,
                         struct floor_member *member)
{
	if (!record_enter(record, name, present))
		return false;
	record_u32(record, "serial", &member->serial);
	record_chars(record, "id", member->id, sizeof(member->id));
	record_chars(record, "alias", member->alias, sizeof(member->alias));
	record_bool(record, "constituent", &member->constituent);
	record_bool(record, "superior", &member->superior);
	record_bool(record, "queueing", &member->queueing);
	record_u8(record, "max-priority", &member->max_priority);
	record_bool(record, "receive-only", &member->receive_only);
	record_bool(record, "multi-talker", &member->multi_talker);
	record_bool(record, "privacy", &member->privacy);
	record_bool(record, "may-cancel-queued", &member->may_cancel_queued);
	record_urgency(record, "urgency", &member->urgency);
	record_bool(record, "has-audio-ssrc", &member->has_audio_ssrc);
	record_u32(record, "audio-ssrc", &member->audio_ssrc);
	record_bool(record, "has-floor-ssrc", &member->has_floor_ssrc);
	record_u32(record, "floor-ssrc", &member->floor_ssrc);
	record_u32(record, "our-floor-ssrc", &member->our_floor_ssrc);
	record_leave(record);
	return true;
}

/* As the floor message that holds it, which is read like any other. */
static void record_track(struct record *record, struct track *track)
{
	const char *bytes = track->length ? (const char *)track->message : NULL;
	size_t length = track->length;
	struct floor_message message;

	record_bytes(record, "track-info", &bytes, &length);
	if (!record_is_reading(record) || !bytes)
		return;
	if (floor_read_message(&(struct floor_reader){ (const uint8_t *)bytes, length }, &message))
		record_fail(record, "a Track Info is malformed");
	else
		track_read(track, &message);
}

static void record_request(struct record *record, struct request *request)
{
	record_urgency(record, "urgency", &request->rank.urgency);
	record_u8(record, "priority", &request->rank.priority);
	record_urgency(record, "declared", &request->declared);
	record_bool(record, "reported", &request->talking);
	record_bool(record, "may-queue", &request->may_queue);
	record_bool(record, "has-claim", &request->has_claim);
	record_track(record, &request->track);
}

static void record_ncf_member(struct record *record, struct ncf_member *ncf)
{
	static const char *const states[] = {
		[P_REQUESTING] = "requesting",     [P_QUEUED] = "queued",
		[P_RELEASING] = "releasing",       [P_HAS_PERMISSION] = "has-permission",
		[P_CARRIED_OVER] = "carried-over",
	};

	RECORD_ENUM(record, "under-superior", ncf->state, states);
	record_bool(record, "has-reference", &ncf->has_reference);
	record_u32(record, "reference", &ncf->reference);
	record_u32(record, "granted-ssrc", &ncf->granted_ssrc);
}

static void record_user(struct record *record, struct memo_user *entry)
{
	static const char *const talker_states[] = {
		[TALKER_GRANTED] = "granted",
		[TALKER_REVOKED] = "revoked",
		[TALKER_OVERRIDING] = "overriding",
	};
	static const char *const ssrc_sources[] = {
		[SSRC_FROM_REQUEST] = "request",
		[SSRC_FROM_SDP] = "sdp",
		[SSRC_FROM_RTP] = "rtp",
	};
	struct requester *user = &entry->user;

	if (!record_enter(record, NULL, true))
		return;
	record_u32(record, "serial", &entry->serial);
	RECORD_ENUM(record, "talker", user->talker.state, talker_states);
	record_u16(record, "revoke-cause", &user->revoke_cause);
	RECORD_ENUM(record, "ssrc-from", user->ssrc_source, ssrc_sources);
	record_u32(record, "ssrc", &user->audio_ssrc);
	record_bool(record, "privacy", &user->privacy);
	record_chars(record, "id", user->id, sizeof(user->id));
	record_chars(record, "alias", user->alias, sizeof(user->alias));
	record_request(record, &user->request);
	record_ncf_member(record, &user->ncf);
	record_leave(record);
}

void record_floor_memo(struct record *record, const char *name, struct floor_memo **slot)
{
	bool reading = record_is_reading(record);

	if (reading) {
		free(*slot);
		*slot = NULL;
	}
	if (!record_enter(record, name, *slot != NULL))
		return;

	size_t count = record_enter_list(record, "users", *slot ? (*slot)->count : 0);
	if (reading && count <= MEMO_USERS_MAX)
		*slot = memo_new(count);

	struct floor_memo *memo = *slot;
	for (size_t i = 0; memo && i < count; i++)
		record_user(record, &memo->users[i]);
	if (count)
		record_leave(record);
	if (memo) {
		memo->count = count;
		record_u32(record, "ssrc", &memo->ssrc);
		record_u16(record, "sequence", &memo->sequence);
		record_u32(record, "grants", &memo->grants);
		record_u16(record, "superior-indicator", &memo->superior_indicator);
	} else {
		record_fail(record, "out of memory");
	}
	record_leave(record);
}
