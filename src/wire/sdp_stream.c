/* What a description says about its streams: which is which, their direction, RTCP and SSRC. */
#include "mcptt/wire/sdp.h"

#include "mcptt/base/str.h"
#include "sdp_syntax.h"

static const char *const direction_names[] = {
	[SDP_INACTIVE] = "inactive",
	[SDP_SENDONLY] = "sendonly",
	[SDP_RECVONLY] = "recvonly",
	[SDP_SENDRECV] = "sendrecv",
};

static bool is_plain_rtp(const struct sdp_media *media)
{
	return str_equal_nocase(media->protocol, "RTP/AVP") ||
	       str_equal_nocase(media->protocol, "RTP/AVPF");
}

bool sdp_is_srtp(const struct sdp_media *speech)
{
	return str_equal_nocase(speech->protocol, "RTP/SAVP") ||
	       str_equal_nocase(speech->protocol, "RTP/SAVPF");
}

struct sdp_media *sdp_speech(const struct sdp *sdp)
{
	for (struct sdp_media *media = sdp->media; media; media = media->next) {
		if (media->accepted && str_equal_nocase(media->kind, "audio") &&
		    (is_plain_rtp(media) || sdp_is_srtp(media)))
			return media;
	}
	return NULL;
}

struct sdp_media *sdp_control(const struct sdp *sdp)
{
	for (struct sdp_media *media = sdp->media; media; media = media->next) {
		if (media->accepted && str_equal_nocase(media->kind, "application") &&
		    str_equal_nocase(media->protocol, "udp") &&
		    str_equal_nocase(media->formats, "MCPTT"))
			return media;
	}
	return NULL;
}

static enum sdp_direction direction_in(const struct sdp_line *lines, enum sdp_direction otherwise)
{
	for (const struct sdp_line *line = lines; line; line = line->next) {
		for (size_t i = 0; i < COUNT_OF(direction_names); i++) {
			if (sdp_is_attribute(line, direction_names[i]))
				return (enum sdp_direction)i;
		}
	}
	return otherwise;
}

/* RFC 8866 6.7 */
enum sdp_direction sdp_direction(const struct sdp *sdp, const struct sdp_media *media)
{
	return direction_in(media->lines, direction_in(sdp->lines, SDP_SENDRECV));
}

void sdp_set_direction(struct sdp *sdp, struct sdp_media *media, enum sdp_direction direction)
{
	struct sdp_line *line = NULL;

	sdp_add_line(sdp, &line, 'a', "%s", direction_names[direction]);
	if (!line)
		return;
	for (size_t i = 0; i < COUNT_OF(direction_names); i++) {
		sdp_remove_attribute(&sdp->lines, direction_names[i]);
		sdp_remove_attribute(&media->lines, direction_names[i]);
	}
	*sdp_lines_end(&media->lines) = line;
}

enum sdp_direction sdp_direction_reverse(enum sdp_direction direction)
{
	return (direction & SDP_SENDONLY ? SDP_RECVONLY : SDP_INACTIVE) |
	       (direction & SDP_RECVONLY ? SDP_SENDONLY : SDP_INACTIVE);
}

/* RFC 3550 11, unless a later section has that port: some clients put floor control there. */
static struct address next_port(const struct sdp_media *speech)
{
	const struct address none = { .v6 = { 0 } };
	uint16_t port = address_port(&speech->address);

	if (port == 0 || port == UINT16_MAX)
		return none;

	struct address next = address_with_port(&speech->address, port + 1);
	for (const struct sdp_media *other = speech->next; other; other = other->next) {
		if (address_equal(&other->address, &next))
			return none;
	}
	return next;
}

/* RFC 3605 2.1: a=rtcp:port [nettype addrtype address] */
struct address sdp_rtcp_address(const struct sdp_media *speech)
{
	const char *fields = sdp_attribute(speech->lines, "rtcp");
	struct address host;
	uint32_t port;

	if (!fields || !sdp_word_number(sdp_next_word(&fields), UINT16_MAX, &port) || port == 0)
		return next_port(speech);
	if (!sdp_read_connection(&host, fields))
		host = speech->address;
	return address_with_port(&host, (uint16_t)port);
}

bool sdp_ssrc(const struct sdp_media *speech, uint32_t *ssrc)
{
	const char *fields = sdp_attribute(speech->lines, "ssrc");

	return fields && sdp_word_number(sdp_next_word(&fields), UINT32_MAX, ssrc);
}
