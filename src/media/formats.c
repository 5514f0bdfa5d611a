#include "formats.h"

#include <stdlib.h>
#include <string.h>

struct formats {
	size_t our_count;
	size_t count;
	struct codec codecs[]; /* those of our SDP, then those of the party's */
};

struct formats *formats_new(const struct codec_list *its, const struct codec_list *ours)
{
	size_t count = ours->count + its->count;
	struct formats *formats = malloc(sizeof(*formats) + count * sizeof(struct codec));

	if (!formats)
		return NULL;
	formats->our_count = ours->count;
	formats->count = count;
	memcpy(formats->codecs, ours->codecs, ours->count * sizeof(struct codec));
	memcpy(formats->codecs + ours->count, its->codecs, its->count * sizeof(struct codec));
	return formats;
}

void formats_list(const struct formats *formats, struct codec_list *its, struct codec_list *ours)
{
	ours->count = formats->our_count;
	its->count = formats->count - formats->our_count;
	memcpy(ours->codecs, formats->codecs, ours->count * sizeof(struct codec));
	memcpy(its->codecs, formats->codecs + ours->count, its->count * sizeof(struct codec));
}

/* RFC 3264 5.1 has a party send the numbers of our SDP, but some send those of their own. */
const struct codec *formats_incoming(const struct formats *formats, uint8_t payload_type)
{
	for (size_t i = 0; i < formats->count; i++)
		if (formats->codecs[i].payload_type == payload_type)
			return &formats->codecs[i];
	return NULL;
}

const struct codec *formats_outgoing(const struct formats *formats, const struct codec *codec)
{
	const struct codec *renumbered = NULL;
	const struct codec *repacked = NULL;

	for (size_t i = formats->our_count; i < formats->count; i++) {
		const struct codec *format = &formats->codecs[i];
		bool same = codec_same(format, codec);

		if (same && format->payload_type == codec->payload_type)
			return format;
		if (same && !renumbered)
			renumbered = format;
		if (!same && !repacked && codec_convertible(format, codec))
			repacked = format;
	}
	return renumbered ? renumbered : repacked;
}
