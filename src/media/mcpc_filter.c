#include "mcpc_filter.h"

#include <string.h>

#include "mcptt/wire/floor_message.h"

enum {
	RTCP_APP = 204,
	NAME_OFFSET = 8,
	NAME_SIZE = 4,
};

static struct floor_reader take_packet(struct floor_reader *datagram)
{
	struct floor_reader packet = *datagram;
	struct floor_message unused;

	floor_read_message(datagram, &unused);
	packet.left -= datagram->left;
	return packet;
}

static bool is_mcpc(struct floor_reader packet)
{
	return packet.left >= NAME_OFFSET + NAME_SIZE && packet.next[1] == RTCP_APP &&
	       memcmp(packet.next + NAME_OFFSET, "MCPC", NAME_SIZE) == 0;
}

bool mcpc_is_in(const struct datagram *datagram)
{
	struct floor_reader reader = { datagram->bytes, datagram->length };

	while (reader.left > 0)
		if (is_mcpc(take_packet(&reader)))
			return true;
	return false;
}

struct datagram mcpc_remove(const struct datagram *datagram, uint8_t buffer[DATAGRAM_MAX])
{
	struct floor_reader reader = { datagram->bytes, datagram->length };
	struct datagram rest = { .source = datagram->source, .bytes = buffer };

	while (reader.left > 0) {
		struct floor_reader packet = take_packet(&reader);

		if (is_mcpc(packet))
			continue;
		memcpy(buffer + rest.length, packet.next, packet.left);
		rest.length += packet.left;
	}
	return rest;
}

bool mcpc_read_acknowledge(const struct datagram *datagram, uint16_t *reason_code)
{
	struct floor_reader reader = { datagram->bytes, datagram->length };
	struct floor_message message;
	struct floor_field field;

	while (reader.left > 0) {
		if (floor_read_message(&reader, &message) == 0 &&
		    message.header.protocol == FLOOR_MCPC &&
		    message.header.type == MCPC_ACKNOWLEDGE &&
		    floor_find_field(&message, MCPC_REASON_CODE, &field)) {
			*reason_code = (uint16_t)field.values[0].number;
			return true;
		}
	}
	return false;
}
