/* Offering AMR-WB in the packing that a description lacks (RFC 4867 8.1). */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "mcptt/wire/codec.h"

static bool can_be_swapped(const struct codec_list *codecs, const struct codec *codec)
{
	struct codec other = *codec;

	other.packing = codec->packing == AMR_PACKING_OCTET_ALIGNED
	                        ? AMR_PACKING_BANDWIDTH_EFFICIENT
	                        : AMR_PACKING_OCTET_ALIGNED;
	return codec_convertible(codec, &other) && !codec_list_find(codecs, &other);
}

bool codec_has_other_packing(const struct sdp_media *speech)
{
	struct codec_list codecs;

	codec_list_read(&codecs, speech);
	for (size_t i = 0; i < codecs.count && !sdp_is_srtp(speech); i++) {
		if (can_be_swapped(&codecs, &codecs.codecs[i]))
			return true;
	}
	return false;
}

/* Removes the format's a=fmtp, and gives its parameters; "" if it has none. */
static const char *take_parameters(struct sdp_media *speech, uint8_t payload_type)
{
	for (struct sdp_line **link = &speech->lines; *link; link = &(*link)->next) {
		const struct sdp_line *line = *link;
		const char *colon =
			sdp_is_attribute(line, "fmtp") ? strchr(line->value, ':') : NULL;
		char *parameters;

		if (colon && strtoul(colon + 1, &parameters, 10) == payload_type) {
			*link = line->next;
			return parameters;
		}
	}
	return "";
}

static void swap(struct sdp *sdp, struct sdp_media *speech, const struct codec *codec)
{
	const char *rest = take_parameters(speech, codec->payload_type);
	struct text kept = { 0 };

	while (*(rest += strspn(rest, "; \t"))) {
		size_t length = strcspn(rest, ";");

		if (strncasecmp(rest, "octet-align", strlen("octet-align")) != 0)
			text_printf(&kept, "; %.*s", (int)length, rest);
		rest += length;
	}
	sdp_add_line(sdp, &speech->lines, 'a', "fmtp:%u octet-align=%d%s", codec->payload_type,
	             codec->packing != AMR_PACKING_OCTET_ALIGNED, kept.length ? kept.data : "");
	sdp->arena->failed |= kept.failed;
	text_free(&kept);
}

void codec_swap_packing(struct sdp *sdp, struct sdp_media *speech)
{
	struct codec_list codecs;

	codec_list_read(&codecs, speech);
	for (size_t i = 0; i < codecs.count; i++) {
		if (can_be_swapped(&codecs, &codecs.codecs[i]))
			swap(sdp, speech, &codecs.codecs[i]);
	}
}
