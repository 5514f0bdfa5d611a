#include "track.h"

#include <string.h>

#include "mcptt/base/macros.h"

static void keep(struct track *track, const struct floor_value *values, size_t count)
{
	const struct floor_header header = { .protocol = FLOOR_MCPT };
	struct floor_writer writer;

	floor_write_begin(&writer, track->message, sizeof(track->message), &header);
	floor_write_field(&writer, MCPT_TRACK_INFO, values, count);

	int length = floor_write_end(&writer);

	track->length = length > 0 ? length : 0;
	track->queueing = values[0].number != 0;
	track->reference = values[count - 1].number;
}

void track_read(struct track *track, const struct floor_message *message)
{
	struct floor_field field;

	track->length = 0;
	if (floor_find_field(message, MCPT_TRACK_INFO, &field))
		keep(track, field.values, field.count);
}

void track_from_reference(struct track *track, uint32_t reference, bool queueing)
{
	static const char participant_type[] = "unknown";
	const struct floor_value values[] = {
		{ .number = queueing },
		{ .bytes = (const uint8_t *)participant_type, .length = strlen(participant_type) },
		{ .number = reference },
	};

	keep(track, values, COUNT_OF(values));
}

static bool unpack(const struct track *track, struct floor_field *field)
{
	struct floor_reader kept = { track->message, track->length };
	struct floor_message message;

	return track->length > 0 && floor_read_message(&kept, &message) == 0 &&
	       floor_read_field(&message, field);
}

void track_extend(struct track *longer, const struct track *track, uint32_t reference,
                  bool queueing)
{
	struct floor_field field;

	longer->length = 0;
	if (unpack(track, &field) && field.count < FLOOR_VALUES_MAX) {
		field.values[0].number = queueing;
		field.values[field.count++] = (struct floor_value){ .number = reference };
		keep(longer, field.values, field.count);
	}
	if (longer->length == 0)
		track_from_reference(longer, reference, queueing);
}

void track_write(struct floor_writer *writer, const struct track *track)
{
	struct floor_field field;

	if (track && unpack(track, &field))
		floor_write_field(writer, field.id, field.values, field.count);
}

bool track_differs(const struct track *a, const struct track *b)
{
	return a && a->length > 0 && b->length > 0 && a->reference != b->reference;
}
