#include "datagram.h"

#include "mcptt/wire/floor_message.h"

bool datagram_has_floor_message(const struct datagram *datagram)
{
	struct floor_reader reader = { datagram->bytes, datagram->length };
	struct floor_message message;

	while (reader.left > 0)
		if (floor_read_message(&reader, &message) == 0)
			return true;
	return false;
}
