#include "hold.h"

#include <stdlib.h>
#include <string.h>

struct label {
	uint16_t stream;
	uint16_t length;
};

struct hold *hold_new(void)
{
	struct hold *hold = malloc(sizeof(*hold));

	if (hold)
		hold->length = 0;
	return hold;
}

bool hold_add(struct hold *hold, enum stream stream, const struct parcel *parcel)
{
	size_t length = parcel_length(parcel);
	struct label label = { stream, (uint16_t)length };

	if (sizeof(label) + length > HOLD_SIZE - hold->length)
		return false;
	memcpy(hold->bytes + hold->length, &label, sizeof(label));
	parcel_copy(parcel, hold->bytes + hold->length + sizeof(label));
	hold->length += sizeof(label) + length;
	return true;
}

bool hold_next(const struct hold *hold, size_t *offset, enum stream *stream, struct parcel *parcel)
{
	struct label label;

	if (*offset == hold->length)
		return false;
	memcpy(&label, hold->bytes + *offset, sizeof(label));
	*offset += sizeof(label);
	*stream = label.stream;
	*parcel = (struct parcel){ .body = hold->bytes + *offset, .body_length = label.length };
	*offset += label.length;
	return true;
}
