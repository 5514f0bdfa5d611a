#include "mcptt/call/anchor.h"

#include "mcptt/base/str.h"
#include "mcptt/wire/codec.h"
#include "mcptt/wire/control_fmtp.h"

/* Those of ICE (RFC 8839 5), and others that would lead a party past us. */
static const char *const hop_attributes[] = {
	"candidate", "remote-candidates", "end-of-candidates",
	"ice-ufrag", "ice-pwd",           "ice-options",
	"ice-lite",  "ice-mismatch",      "ice-pacing",
	"altc",  /* RFC 6947 */
	"group", /* RFC 5888: of sections that share the hop's ports */
};

static bool asks_rtcp_mux(const struct sdp_media *speech)
{
	return speech && sdp_attribute(speech->lines, "rtcp-mux");
}

const struct sdp_media *anchor_floor_control(const struct sdp *sdp)
{
	const struct sdp_media *control = sdp_control(sdp);

	return control && control_fmtp_has_floor_control(control) ? control : NULL;
}

int anchor_family(const struct message *description, unsigned streams)
{
	const struct sdp *sdp = description->sdp;
	const struct sdp_media *control = sdp_control(sdp);

	if (anchor_must_learn(description))
		return address_family(&description->learn_media_from);

	return address_family(streams & ENDPOINT_SPEECH || !control ? &sdp_speech(sdp)->address
	                                                            : &control->address);
}

struct refusal anchor_check_addresses(const struct node *node, const struct sdp *sdp,
                                      unsigned streams)
{
	const struct sdp_media *speech = sdp ? sdp_speech(sdp) : NULL;
	struct address addresses[3];
	size_t count = 0;

	if (!speech)
		return REFUSAL(488, sdp ? "the SDP has no speech section" : "the SDP is missing");
	if (speech->own_address) /* our IWF wrote it */
		return PASSED;
	if (streams & ENDPOINT_SPEECH) {
		addresses[count++] = speech->address;
		addresses[count] = sdp_rtcp_address(speech);
		count += address_family(&addresses[count]) != AF_UNSPEC;
	}
	if (streams & ENDPOINT_CONTROL && anchor_floor_control(sdp))
		addresses[count++] = sdp_control(sdp)->address;

	for (size_t i = 0; i < count; i++) {
		const char *why = media_refuses_address(node->media, &addresses[i]);

		if (why)
			return REFUSAL(488, why);
		if (address_family(&addresses[i]) != address_family(&addresses[0]))
			return REFUSAL(488, "the SDP mixes IPv4 and IPv6 addresses");
	}
	return PASSED;
}

static bool offers_allowed_codec(const struct node *node, const struct sdp_media *speech)
{
	const struct string_list *allowed = &node->directory->media.codecs;
	struct codec_list offered;

	codec_list_read(&offered, speech);
	for (size_t i = 0; i < offered.count; i++) {
		for (size_t j = 0; j < allowed->count; j++) {
			if (str_equal(offered.codecs[i].name, allowed->items[j]))
				return true;
		}
	}
	return false;
}

struct refusal anchor_check_offer(const struct node *node, const struct sdp *offer,
                                  unsigned streams)
{
	if (offer && sdp_speech(offer) && !offers_allowed_codec(node, sdp_speech(offer)))
		return REFUSAL(488, "the SDP offers no speech codec that is allowed");
	return anchor_check_addresses(node, offer, streams);
}

static unsigned streams_of(const struct endpoint *endpoint)
{
	const struct endpoint_local *local = endpoint_local(endpoint);

	return (address_family(&local->speech) != AF_UNSPEC ? ENDPOINT_SPEECH : 0) |
	       (address_family(&local->control) != AF_UNSPEC ? ENDPOINT_CONTROL : 0);
}

struct refusal anchor_check_change(const struct node *node, const struct endpoint *endpoint,
                                   const struct message *description)
{
	unsigned streams = endpoint ? streams_of(endpoint) : 0;
	struct refusal refusal = anchor_check_addresses(
		node, description->sdp, message_is_from_our_focus(description) ? 0 : streams);

	if (refusal.status || !streams)
		return refusal;

	const struct endpoint_local *local = endpoint_local(endpoint);
	int family = address_family(streams & ENDPOINT_SPEECH ? &local->speech : &local->control);
	return anchor_family(description, streams) == family
	               ? PASSED
	               : REFUSAL(488, "the SDP changes between IPv4 and IPv6");
}

void anchor_section(struct sdp *sdp, struct sdp_media *section, const struct address *ours)
{
	if (!section)
		return;
	section->address = *ours;
	section->own_address = false;
	for (size_t i = 0; i < COUNT_OF(hop_attributes); i++) {
		sdp_remove_attribute(&sdp->lines, hop_attributes[i]);
		sdp_remove_attribute(&section->lines, hop_attributes[i]);
	}
	if (!sdp_attribute(section->lines, "rtcp"))
		return;
	sdp_remove_attribute(&section->lines, "rtcp");
	if (section == sdp_speech(sdp))
		sdp_add_line(sdp, &section->lines, 'a', "rtcp:%d", address_port(ours) + 1);
}

void anchor_add_control(struct sdp *sdp, const struct sdp_media *received,
                        const struct address *address, const struct control_fmtp *fmtp)
{
	struct sdp_media section = {
		.kind = "application", .protocol = "udp", .formats = "MCPTT", .accepted = true
	};

	if (!fmtp)
		return;
	section.lines = received ? received->lines : NULL;

	struct sdp_media *control = sdp_add_media(sdp, &section);
	anchor_section(sdp, control, address);
	if (control)
		control_fmtp_write(sdp, control, fmtp);
}

/* The rest of an offer describes its sender, or is unknown to us, and must not be echoed. */
static bool describes_format(const struct sdp_line *line)
{
	return line->type == 'i' || line->type == 'b' || sdp_is_attribute(line, "rtpmap") ||
	       sdp_is_attribute(line, "fmtp") || sdp_is_attribute(line, "ptime") ||
	       sdp_is_attribute(line, "maxptime") || sdp_is_attribute(line, "sendrecv");
}

struct sdp *anchor_accept_speech(struct arena *arena, const struct sdp *offer,
                                 const struct codec *voice)
{
	struct sdp *answer = sdp_new(arena, NULL);
	struct sdp_media *speech = answer ? sdp_add_media(answer, sdp_speech(offer)) : NULL;

	if (!speech)
		return NULL;
	for (struct sdp_line **line = &speech->lines; *line;) {
		if (describes_format(*line))
			line = &(*line)->next;
		else
			*line = (*line)->next;
	}
	codec_keep_voice(answer, speech, voice);
	return answer;
}

void anchor_answer_direction(struct sdp *answer, const struct sdp *offer, enum sdp_direction wanted)
{
	enum sdp_direction direction =
		wanted & sdp_direction_reverse(sdp_direction(offer, sdp_speech(offer)));

	if (direction != sdp_direction(answer, answer->media))
		sdp_set_direction(answer, answer->media, direction);
}

void anchor_answer_rtcp_mux(struct sdp *answer, struct sdp_media *speech, const struct sdp *offer)
{
	if (!speech)
		return;
	sdp_remove_attribute(&speech->lines, "rtcp-mux");
	if (!asks_rtcp_mux(sdp_speech(offer)))
		return;
	sdp_remove_attribute(&speech->lines, "rtcp");
	sdp_add_line(answer, &speech->lines, 'a', "rtcp-mux");
}

/* RFC 3264 6.1: a party is sent only what offer and answer both list, if they agree on anything. */
static void keep_agreed_codecs(struct codec_list *theirs, const struct codec_list *ours)
{
	struct codec_list agreed = { 0 };
	bool has_voice = false;

	for (size_t i = 0; i < theirs->count; i++) {
		if (!codec_list_find(ours, &theirs->codecs[i]))
			continue;
		agreed.codecs[agreed.count++] = theirs->codecs[i];
		has_voice |= codec_is_voice(&theirs->codecs[i]);
	}
	if (has_voice)
		*theirs = agreed;
}

static void describe_speech(struct endpoint_remote *remote, const struct sdp *theirs,
                            const struct sdp *ours)
{
	const struct sdp_media *their_speech = sdp_speech(theirs);
	const struct sdp_media *our_speech = sdp_speech(ours);
	unsigned direction = sdp_direction(theirs, their_speech) &
	                     sdp_direction_reverse(sdp_direction(ours, our_speech));

	remote->speech = their_speech->address;
	remote->rtcp_mux = asks_rtcp_mux(their_speech) && asks_rtcp_mux(our_speech);
	remote->rtcp = remote->rtcp_mux ? remote->speech : sdp_rtcp_address(their_speech);
	remote->sends = direction & SDP_SENDONLY;
	remote->receives = direction & SDP_RECVONLY;
	remote->has_ssrc = sdp_ssrc(their_speech, &remote->ssrc);
	remote->srtp = sdp_is_srtp(their_speech);
	codec_list_read(&remote->its_codecs, their_speech);
	codec_list_read(&remote->our_codecs, our_speech);
	keep_agreed_codecs(&remote->its_codecs, &remote->our_codecs);
}

bool anchor_must_learn(const struct message *description)
{
	return address_family(&description->learn_media_from) != AF_UNSPEC;
}

struct endpoint_remote anchor_remote(const struct message *theirs, const struct sdp *ours)
{
	struct endpoint_remote remote = { .learn_from = theirs->learn_media_from,
		                          .within_server = message_is_from_our_focus(theirs) ||
		                                           sdp_speech(theirs->sdp)->own_address };

	describe_speech(&remote, theirs->sdp, ours);
	if (theirs->dock) /* the client has seen no numbers but those of its session */
		remote.our_codecs = remote.its_codecs;
	if (anchor_floor_control(theirs->sdp) && sdp_control(ours))
		remote.control = sdp_control(theirs->sdp)->address;
	return remote;
}

int anchor_connect(struct endpoint *endpoint, const struct message *theirs, const struct sdp *ours)
{
	unsigned streams = streams_of(endpoint);
	struct endpoint_remote remote = anchor_remote(theirs, ours);

	if (!(streams & ENDPOINT_SPEECH))
		remote = (struct endpoint_remote){ .control = remote.control,
			                           .learn_from = remote.learn_from,
			                           .within_server = remote.within_server };
	if (!(streams & ENDPOINT_CONTROL))
		remote.control = (struct address){ .v6 = { 0 } };
	return endpoint_connect(endpoint, &remote);
}
