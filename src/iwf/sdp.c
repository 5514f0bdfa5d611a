#include "sdp.h"

#include <errno.h>

#include "mcptt/base/str.h"
#include "mcptt/call/anchor.h"
#include "mcptt/media/loan.h"

enum {
	/* The group's owner lowers it to the member's own (TS 24.380 14.3.3). */
	GROUP_PRIORITY = 99,
	/* Two parties get what the caller asks for. */
	PRIVATE_PRIORITY = 1,
};

static const char *const our_codecs[] = { "AMR-WB", "PCMU", "PCMA" };

static const struct codec telephone_event = {
	.payload_type = 101, .name = "TELEPHONE-EVENT", .clock_rate = 8000, .channels = 1
};

static void add_if_allowed(struct description *ours, const struct string_list *allowed,
                           const char *name)
{
	for (size_t i = 0; i < allowed->count; i++) {
		if (str_equal(allowed->items[i], name))
			description_add_codec(ours, name);
	}
}

bool iwf_offer_to_network(struct description *ours, const struct network_offer *wish)
{
	const struct string_list *preferred = wish->preferred;

	/* I2: of a group's preferred codecs we choose one, the best that we have. */
	for (size_t i = 0; preferred && i < preferred->count && ours->format_count == 0; i++)
		add_if_allowed(ours, wish->allowed, preferred->items[i]);
	/* Otherwise the one that every client has, and then those that spare us transcoding. */
	if (ours->format_count == 0) {
		add_if_allowed(ours, wish->allowed, "AMR-WB");
		for (size_t i = 0; i < wish->radio->format_count; i++)
			add_if_allowed(ours, wish->allowed, wish->radio->formats[i].codec.name);
		for (size_t i = 0; i < COUNT_OF(our_codecs); i++)
			add_if_allowed(ours, wish->allowed, our_codecs[i]);
	}
	/* I1: the control section. No queueing: a radio could not tell its user when to go on. */
	ours->fmtp.priority = wish->group_call ? GROUP_PRIORITY : PRIVATE_PRIORITY;
	ours->srtp = wish->secured;
	return ours->format_count > 0;
}

/* The call's own codec comes first, as it needs no transcoding. */
void iwf_offer_to_radio(struct description *ours, const struct description *network)
{
	description_add_codec(ours, network->formats[0].codec.name);
	description_add_codec(ours, "PCMU");
	description_add_codec(ours, "PCMA");
	description_add_codec(ours, "AMR-WB");
	ours->dtmf = telephone_event;
}

void iwf_answer(struct description *ours, enum side side, const struct description *offer,
                const struct codec *favoured)
{
	ours->formats[0] = offer->formats[0];
	for (size_t i = offer->format_count; favoured && i-- > 0;) {
		if (codec_convertible(&offer->formats[i].codec, favoured))
			ours->formats[0] = offer->formats[i];
	}
	ours->format_count = 1;
	if (side == SIDE_RADIO)
		ours->dtmf = telephone_event;
	ours->fmtp.priority = GROUP_PRIORITY;
	description_answer(ours, offer);
}

const struct sdp *iwf_write_sdp(struct arena *arena, const struct description *ours,
                                const struct sdp *offer, const char *key_mgmt)
{
	/* I1: one speech section with i=speech, and the control section, both at our ports. */
	struct sdp *sdp = description_write(arena, ours, offer);

	if (!sdp)
		return NULL;
	sdp_speech(sdp)->own_address = true;
	/* I3: the I_MESSAGE of a private call that needs security. */
	if (key_mgmt)
		sdp_add_line(sdp, &sdp->lines, 'a', "key-mgmt:%s", key_mgmt);
	return arena->failed ? NULL : sdp;
}

/* The network's side leads to this server's own ports, as a rule; a radio's never may. */
struct refusal iwf_check_addresses(const struct description *theirs, const struct node *node,
                                   enum side side)
{
	for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
		const struct address *address = &theirs->addresses[channel];

		if (address_family(address) == AF_UNSPEC ||
		    (side == SIDE_NETWORK && loan_leads_to_own_port(node->media, address)))
			continue;

		const char *why = media_refuses_address(node->media, address);
		if (why)
			return REFUSAL(488, why);
	}
	return PASSED;
}

struct refusal iwf_read_sdp(struct description *out, const struct node *node, enum side side,
                            const struct sdp *sdp, const struct address *latch_host)
{
	int err = description_read(out, sdp);

	if (err == -ENOTSUP)
		return REFUSAL(488, "the IWF speaks only AMR-WB, PCMU and PCMA");
	if (err)
		return REFUSAL(488, sdp ? "the SDP has no speech section at an IP address"
		                        : "the SDP is missing");
	if (side == SIDE_RADIO && out->srtp)
		return REFUSAL(488, "a radio's speech must be plain RTP");
	if (side == SIDE_RADIO || !anchor_floor_control(sdp))
		out->addresses[CHANNEL_CONTROL] = (struct address){ 0 };
	if (side == SIDE_RADIO)
		out->latch_host = *latch_host;
	return iwf_check_addresses(out, node, side);
}

const char *iwf_key_mgmt(const struct sdp *sdp)
{
	const char *value = sdp_attribute(sdp_speech(sdp)->lines, "key-mgmt");

	return value ? value : sdp_attribute(sdp->lines, "key-mgmt");
}

const struct codec *agreed_codec(const struct agreement *agreement)
{
	return &description_shared_format(&agreement->ours, &agreement->theirs)->codec;
}

int description_family(const struct description *description)
{
	int family = address_family(&description->latch_host);

	return family != AF_UNSPEC ? family
	                           : address_family(&description->addresses[CHANNEL_SPEECH]);
}
