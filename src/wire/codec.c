#include "mcptt/wire/codec.h"

#include <ctype.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "sdp_syntax.h"

enum {
	PAYLOAD_TYPES = SDP_PAYLOAD_TYPE_MAX + 1,
	NARROW_BAND_RATE = 8000,
};

/* RFC 3551 6, table 4, as a=rtpmap would say it. */
static const char *const static_types[PAYLOAD_TYPES] = {
	[0] = "PCMU/8000",    [3] = "GSM/8000",   [4] = "G723/8000",   [5] = "DVI4/8000",
	[6] = "DVI4/16000",   [7] = "LPC/8000",   [8] = "PCMA/8000",   [9] = "G722/8000",
	[10] = "L16/44100/2", [11] = "L16/44100", [12] = "QCELP/8000", [13] = "CN/8000",
	[14] = "MPA/90000",   [15] = "G728/8000", [16] = "DVI4/11025", [17] = "DVI4/22050",
	[18] = "G729/8000",
};

/* The codecs that are not mono at 8 kHz when a=rtpmap leaves that open. */
static const struct codec usual_forms[] = {
	{ .name = "AMR-WB", .clock_rate = 16000, .channels = 1 },
	{ .name = "EVS", .clock_rate = 16000, .channels = 1 },
	{ .name = "OPUS", .clock_rate = 48000, .channels = 2 },
};

static const char *const not_voice[] = {
	"TELEPHONE-EVENT", "TONE", "CN", "RED", "RTX", "PARITYFEC", "ULPFEC", "FLEXFEC", "T140C",
};

/* The attributes whose value begins with a payload type. */
static const char *const format_attributes[] = { "rtpmap", "fmtp", "rtcp-fb" };

/* For `a=name:type rest`, the rest with the space before it; NULL for any other line. */
static const char *format_attribute(const struct sdp_line *line, const char *name, uint32_t *type)
{
	const char *value = sdp_attribute_value(line, name);

	return value && sdp_word_number(sdp_next_word(&value), SDP_PAYLOAD_TYPE_MAX, type) ? value
	                                                                                   : NULL;
}

/* Notes the first such attribute of each payload type. */
static void index_attributes(const char *index[PAYLOAD_TYPES], const struct sdp_line *lines,
                             const char *name)
{
	for (const struct sdp_line *line = lines; line; line = line->next) {
		uint32_t type;
		const char *rest = format_attribute(line, name, &type);

		if (rest && !index[type])
			index[type] = rest;
	}
}

static void assume_usual_form(struct codec *codec)
{
	codec->clock_rate = NARROW_BAND_RATE;
	codec->channels = 1;
	for (size_t i = 0; i < COUNT_OF(usual_forms); i++) {
		if (str_equal(codec->name, usual_forms[i].name)) {
			codec->clock_rate = usual_forms[i].clock_rate;
			codec->channels = usual_forms[i].channels;
		}
	}
}

/* RFC 8866 6.6: name[/rate[/channels]] */
static bool read_encoding(struct codec *codec, const char *rtpmap)
{
	struct sdp_word rest = sdp_next_word(&rtpmap);
	struct sdp_word name = sdp_word_cut(&rest);
	struct sdp_word rate = sdp_word_cut(&rest);

	if (name.length == 0 || name.length > CODEC_NAME_MAX)
		return false;
	for (size_t i = 0; i < name.length; i++)
		codec->name[i] = (char)toupper((unsigned char)name.start[i]);
	assume_usual_form(codec);

	uint32_t channels = codec->channels;
	if ((rate.length > 0 && !sdp_word_number(rate, UINT32_MAX, &codec->clock_rate)) ||
	    (rest.length > 0 && !sdp_word_number(rest, UINT8_MAX, &channels)))
		return false;
	codec->channels = (uint8_t)channels;
	return codec->clock_rate > 0 && channels > 0;
}

/* RFC 4867 8.1: each of the robust options implies octet-align. */
static void read_amr_packing(struct codec *codec, const char *fmtp)
{
	struct sdp_word group_size;

	if (sdp_flag(fmtp, "crc"))
		codec->robust_options |= AMR_OPTION_CRC;
	if (sdp_flag(fmtp, "robust-sorting"))
		codec->robust_options |= AMR_OPTION_ROBUST_SORTING;
	if (sdp_parameter(fmtp, "interleaving", &group_size) && !sdp_word_is(group_size, "0"))
		codec->robust_options |= AMR_OPTION_INTERLEAVING;

	if (codec->robust_options)
		codec->packing = AMR_PACKING_ROBUST;
	else if (sdp_flag(fmtp, "octet-align"))
		codec->packing = AMR_PACKING_OCTET_ALIGNED;
	else
		codec->packing = AMR_PACKING_BANDWIDTH_EFFICIENT;
}

void codec_list_read(struct codec_list *out, const struct sdp_media *speech)
{
	const char *rtpmaps[PAYLOAD_TYPES] = { 0 };
	const char *fmtps[PAYLOAD_TYPES] = { 0 };
	bool seen[PAYLOAD_TYPES] = { 0 };
	const char *formats = speech->formats;
	uint32_t type;

	index_attributes(rtpmaps, speech->lines, "rtpmap");
	index_attributes(fmtps, speech->lines, "fmtp");
	out->count = 0;
	while (*formats && out->count < CODEC_LIST_MAX) {
		if (!sdp_word_number(sdp_next_word(&formats), SDP_PAYLOAD_TYPE_MAX, &type) ||
		    seen[type])
			continue;
		seen[type] = true;

		const char *rtpmap = rtpmaps[type] ? rtpmaps[type] : static_types[type];
		struct codec codec = { .payload_type = (uint8_t)type };
		if (!rtpmap || !read_encoding(&codec, rtpmap))
			continue;
		if (str_equal(codec.name, "AMR") || str_equal(codec.name, "AMR-WB"))
			read_amr_packing(&codec, fmtps[type] ? fmtps[type] : "");
		out->codecs[out->count++] = codec;
	}
}

uint16_t codec_mode_set(const struct sdp_media *speech, const struct codec *codec)
{
	const char *fmtps[PAYLOAD_TYPES] = { 0 };
	struct sdp_word list;
	uint16_t modes = 0;

	index_attributes(fmtps, speech->lines, "fmtp");
	if (!fmtps[codec->payload_type] ||
	    !sdp_parameter(fmtps[codec->payload_type], "mode-set", &list))
		return 0;
	for (const char *next = list.start; *next && strchr("012345678, ", *next); next++) {
		if (isdigit((unsigned char)*next))
			modes |= (uint16_t)(1U << (*next - '0'));
	}
	return modes;
}

bool codec_is_voice(const struct codec *codec)
{
	for (size_t i = 0; i < COUNT_OF(not_voice); i++) {
		if (str_equal(codec->name, not_voice[i]))
			return false;
	}
	return true;
}

static bool same_encoding(const struct codec *a, const struct codec *b)
{
	return str_equal(a->name, b->name) && a->clock_rate == b->clock_rate &&
	       a->channels == b->channels;
}

bool codec_same(const struct codec *a, const struct codec *b)
{
	return same_encoding(a, b) && a->packing == b->packing &&
	       a->robust_options == b->robust_options;
}

bool codec_convertible(const struct codec *a, const struct codec *b)
{
	return codec_same(a, b) ||
	       (same_encoding(a, b) && str_equal(a->name, "AMR-WB") && a->channels == 1 &&
	        a->packing != AMR_PACKING_ROBUST && b->packing != AMR_PACKING_ROBUST);
}

const struct codec *codec_list_find(const struct codec_list *list, const struct codec *codec)
{
	const struct codec *found = NULL;

	for (size_t i = 0; i < list->count; i++) {
		const struct codec *candidate = &list->codecs[i];

		if (codec_same(candidate, codec) &&
		    (!found || candidate->payload_type == codec->payload_type))
			found = candidate;
	}
	return found;
}

/* A section's new lines, while codec_select() makes them. */
struct selection {
	struct sdp *sdp;
	const uint8_t *from;
	const uint8_t *to;
	size_t count;
	struct sdp_line **end;
};

/* A format's line goes in under each number that the format gets, so maybe not at all. */
static void select_line(struct selection *selection, const struct sdp_line *line)
{
	for (size_t i = 0; i < COUNT_OF(format_attributes); i++) {
		uint32_t type;
		const char *rest = format_attribute(line, format_attributes[i], &type);

		if (!rest)
			continue;
		for (size_t j = 0; j < selection->count; j++) {
			if (selection->from[j] == type)
				sdp_add_line(selection->sdp, selection->end, 'a', "%s:%u%s",
				             format_attributes[i], selection->to[j], rest);
		}
		return;
	}
	*selection->end = arena_alloc(selection->sdp->arena, sizeof(*line));
	if (*selection->end)
		**selection->end = (struct sdp_line){ .type = line->type, .value = line->value };
}

/* Under another number, a static payload type no longer speaks for itself. */
static void name_moved_static_types(struct selection *selection, const struct sdp_line *lines)
{
	const char *rtpmaps[PAYLOAD_TYPES] = { 0 };

	index_attributes(rtpmaps, lines, "rtpmap");
	for (size_t i = 0; i < selection->count; i++) {
		uint8_t type = selection->from[i];

		if (type != selection->to[i] && type < PAYLOAD_TYPES && static_types[type] &&
		    !rtpmaps[type])
			sdp_add_line(selection->sdp, selection->end, 'a', "rtpmap:%u %s",
			             selection->to[i], static_types[type]);
	}
}

static const char *format_list(struct arena *arena, const uint8_t *types, size_t count)
{
	struct text list = { 0 };

	for (size_t i = 0; i < count; i++)
		text_printf(&list, "%s%u", i > 0 ? " " : "", types[i]);

	const char *formats = arena_strdup(arena, text_string(&list));
	arena->failed |= list.failed;
	text_free(&list);
	return formats;
}

void codec_select(struct sdp *sdp, struct sdp_media *speech, const uint8_t *from, const uint8_t *to,
                  size_t count)
{
	struct sdp_line *lines = NULL;
	struct selection selection = { sdp, from, to, count, &lines };
	const char *formats = format_list(sdp->arena, to, count);

	for (const struct sdp_line *line = speech->lines; line; line = line->next) {
		select_line(&selection, line);
		selection.end = sdp_lines_end(selection.end);
	}
	name_moved_static_types(&selection, speech->lines);
	if (sdp->arena->failed)
		return;
	speech->formats = formats;
	speech->lines = lines;
}

const struct codec *codec_list_find_convertible(const struct codec_list *list,
                                                const struct codec *codec)
{
	const struct codec *found = codec_list_find(list, codec);

	for (size_t i = 0; !found && i < list->count; i++)
		found = codec_convertible(&list->codecs[i], codec) ? &list->codecs[i] : NULL;
	return found;
}

void codec_keep_voice(struct sdp *sdp, struct sdp_media *speech, const struct codec *voice)
{
	uint8_t kept[CODEC_LIST_MAX + 1] = { voice->payload_type };
	struct codec_list codecs;
	size_t count = 1;

	codec_list_read(&codecs, speech);
	for (size_t i = 0; i < codecs.count; i++) {
		if (!codec_is_voice(&codecs.codecs[i]))
			kept[count++] = codecs.codecs[i].payload_type;
	}
	codec_select(sdp, speech, kept, kept, count);
}
