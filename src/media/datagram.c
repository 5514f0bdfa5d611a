#include "datagram.h"

#include <string.h>

#include "gist.h"
#include "mcptt/wire/floor_message.h"

void parcel_copy(const struct parcel *parcel, uint8_t *out)
{
	if (parcel->head_length > 0)
		memcpy(out, parcel->head, parcel->head_length);
	if (parcel->body_length > 0)
		memcpy(out + parcel->head_length, parcel->body, parcel->body_length);
}

bool datagram_has_floor_message(const struct datagram *datagram)
{
	struct gist gist;

	return gist_read(&gist, datagram);
}

/* -1 unless it begins with an MCPT message. */
static int first_type(const struct datagram *datagram)
{
	struct floor_reader reader = { datagram->bytes, datagram->length };
	struct floor_message message;

	if (floor_read_message(&reader, &message) != 0 || message.header.protocol != FLOOR_MCPT)
		return -1;
	return message.header.type;
}

bool datagram_is_urgent(const struct datagram *datagram)
{
	int type = first_type(datagram);

	return type == MCPT_FLOOR_REQUEST || type == MCPT_FLOOR_GRANTED;
}

bool datagram_ends_speech(const struct datagram *datagram)
{
	int type = first_type(datagram);

	return type == MCPT_FLOOR_RELEASE || type == MCPT_FLOOR_IDLE ||
	       type == MCPT_FLOOR_RELEASE_MULTI_TALKER;
}
