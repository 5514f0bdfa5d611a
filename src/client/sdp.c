/* The numbers U1 to U8 are those of docs/client.md. */
#include "sdp.h"

enum {
	/* The highest that mc_priority can say. The server lowers it to what the user may have. */
	EMERGENCY_PRIORITY = 99
};

static void keep_formats(struct description *ours, const bool keep[DESCRIPTION_FORMATS_MAX])
{
	size_t count = 0;

	for (size_t i = 0; i < ours->format_count; i++) {
		if (keep[i])
			ours->formats[count++] = ours->formats[i];
	}
	ours->format_count = count;
}

static void keep_packing(struct description *ours, enum packing packing)
{
	enum amr_packing unwanted = packing == PACKING_OCTET_ALIGNED
	                                    ? AMR_PACKING_BANDWIDTH_EFFICIENT
	                                    : AMR_PACKING_OCTET_ALIGNED;
	bool keep[DESCRIPTION_FORMATS_MAX];

	for (size_t i = 0; i < ours->format_count; i++)
		keep[i] = packing == PACKING_BOTH || ours->formats[i].codec.packing != unwanted;
	keep_formats(ours, keep);
}

static void keep_agreed_codec(struct description *ours, const struct description *theirs)
{
	bool keep[DESCRIPTION_FORMATS_MAX] = { 0 };

	for (size_t i = 0; i < ours->format_count; i++) {
		for (size_t j = 0; j < theirs->format_count; j++)
			keep[i] |= codec_same(&ours->formats[i].codec, &theirs->formats[j].codec);
	}
	keep_formats(ours, keep);
}

/* U2: the group's preferred encoding, if we support it. AMR-WB, which all must have, follows. */
static void offer_codecs(struct description *ours, const struct wishes *wishes)
{
	const struct string_list *preferred =
		wishes->group ? &wishes->group->preferred_codecs : NULL;

	if (wishes->options->codec)
		description_add_codec(ours, wishes->options->codec);
	for (size_t i = 0; preferred && i < preferred->count && !ours->format_count; i++)
		description_add_codec(ours, preferred->items[i]);
	description_add_codec(ours, "AMR-WB");
	keep_packing(ours, wishes->options->packing);
}

/* U3: the listener only receives, and the user who is listened to only sends. */
static enum sdp_direction direction_of(const struct call_facts *call)
{
	if (call->kind != CALL_KIND_AMBIENT_LISTENING)
		return SDP_SENDRECV;
	return call->listened_to ? SDP_SENDONLY : SDP_RECVONLY;
}

/* U7: in the emergency state, the priority that is configured for it. */
uint8_t wishes_priority(const struct wishes *wishes)
{
	uint32_t configured = wishes->options->emergency_priority;

	if (!wishes->in_emergency)
		return wishes->priority;
	return configured ? (uint8_t)configured : EMERGENCY_PRIORITY;
}

/* U1: the parameters of TS 24.380 14.2. U4: with an implicit floor request, a=ssrc. */
static void offer_floor_control(struct description *ours, const struct wishes *wishes)
{
	ours->fmtp = (struct control_fmtp){ .queueing = !wishes->options->no_queueing,
		                            .priority = wishes_priority(wishes),
		                            .granted = wishes->talk,
		                            .implicit_request = wishes->talk };
	ours->has_ssrc = wishes->talk;
}

/* U1: one speech section, and a control section if floor control is used. */
void client_offer(struct description *ours, const struct wishes *wishes)
{
	const struct call_facts *call = wishes->call;

	offer_codecs(ours, wishes);
	if (!call || call->floor_control)
		offer_floor_control(ours, wishes);
	else
		ours->addresses[CHANNEL_CONTROL] = (struct address){ 0 };
	if (call) {
		ours->direction = direction_of(call);
		ours->srtp = call->secured;
	}
}

/* U5: without floor control the section stays, for Connect and Disconnect. */
void client_offer_in_refer(struct description *ours, const struct description *theirs,
                           const struct wishes *wishes)
{
	keep_agreed_codec(ours, theirs);
	ours->direction = direction_of(wishes->call);
	ours->srtp = wishes->call->secured;
	if (wishes->call->floor_control)
		offer_floor_control(ours, wishes);
	else
		ours->fmtp = (struct control_fmtp){ .no_floor_ctrl = true };
	ours->fmtp.granted = false; /* no answer will come that could grant it */
}

/* TS 24.380 14.5: a later offer does not ask for the floor again. */
void client_offer_again(struct description *ours, const struct description *theirs,
                        const struct wishes *wishes)
{
	keep_agreed_codec(ours, theirs);
	ours->fmtp.implicit_request = ours->fmtp.granted = false;
	ours->fmtp.priority = wishes_priority(wishes);
}

/* U8: accepts speech, and answers a control section if one was offered (TS 24.380 14.3). */
int client_answer(struct description *ours, const struct description *offer,
                  const struct wishes *wishes)
{
	static const char *const codecs[] = { "AMR-WB", "PCMU", "PCMA" };

	for (size_t i = 0; i < COUNT_OF(codecs); i++)
		description_add_codec(ours, codecs[i]);
	keep_packing(ours, wishes->options->packing);
	ours->fmtp = (struct control_fmtp){ .queueing = !wishes->options->no_queueing,
		                            .priority = offer->fmtp.priority };
	return description_answer(ours, offer);
}

/* U6: the I_MESSAGE. A pre-established session is set up without a call, and so without a key. */
struct sdp *client_write(struct arena *arena, const struct description *ours,
                         const struct sdp *layout, const char *key_mgmt)
{
	struct sdp *sdp = description_write(arena, ours, layout);

	if (sdp && key_mgmt)
		sdp_add_line(sdp, &sdp->lines, 'a', "key-mgmt:%s", key_mgmt);
	return arena->failed ? NULL : sdp;
}
