#include "gist.h"

#include "mcptt/wire/floor_message.h"

bool gist_read(struct gist *out, const struct datagram *datagram)
{
	struct floor_reader reader = { datagram->bytes, datagram->length };
	struct floor_message message;
	struct floor_field field;

	while (reader.left > 0) {
		if (floor_read_message(&reader, &message) != 0)
			continue;
		*out = (struct gist){ .protocol = message.header.protocol,
			              .type = message.header.type };
		if (out->protocol != FLOOR_MCPT)
			return true;
		out->indicator = floor_number(&message, MCPT_INDICATOR, 0);
		out->tracked = floor_find_field(&message, MCPT_TRACK_INFO, &field);
		if (out->tracked)
			out->reference = field.values[field.count - 1].number;
		return true;
	}
	return false;
}

bool gist_is(const struct gist *gist, enum mcpt_type type)
{
	return gist->protocol == FLOOR_MCPT && gist->type == type;
}

static bool tells_who_talks(const struct gist *gist)
{
	return gist_is(gist, MCPT_FLOOR_TAKEN) || gist_is(gist, MCPT_FLOOR_IDLE);
}

bool gist_is_announcement(const struct gist *gist)
{
	return tells_who_talks(gist) || gist_is(gist, MCPT_FLOOR_RELEASE_MULTI_TALKER);
}

bool gist_outdates(const struct gist *newer, const struct gist *older)
{
	if (newer->tracked != older->tracked || newer->reference != older->reference)
		return false;
	/*
	 * An overriding talker has messages of its own, beside the first one's (TS 24.380 6.3.6).
	 */
	if (newer->protocol != older->protocol ||
	    ((newer->indicator ^ older->indicator) & MCPT_INDICATOR_DUAL_FLOOR))
		return false;
	/* Each of these names another talker, until the whole list is given again. */
	if (gist_is(older, MCPT_FLOOR_RELEASE_MULTI_TALKER))
		return tells_who_talks(newer);
	if (gist_is(older, MCPT_FLOOR_GRANTED) && gist_is(newer, MCPT_FLOOR_IDLE))
		return true;
	return newer->type == older->type;
}
