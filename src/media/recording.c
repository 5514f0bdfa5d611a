#include "recording.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
	MILLISECONDS_MAX = 60000,
	MILLISECONDS_PER_PACKET = 10,
	BYTES_PER_MILLISECOND = 16, /* G.711 in such packets takes 9.2, and 10.8 with SRTP */
	SPARE_RECORDS = 32,         /* for floor messages and jitter */
	SPARE_BYTES = 2 * DATAGRAM_MAX,
};

int recording_init(struct recording *recording, uint32_t milliseconds)
{
	size_t length = MIN(milliseconds, MILLISECONDS_MAX);

	*recording = (struct recording){
		.record_capacity = length / MILLISECONDS_PER_PACKET + SPARE_RECORDS,
		.byte_capacity = length * BYTES_PER_MILLISECOND + SPARE_BYTES,
	};
	recording->records = malloc(recording->record_capacity * sizeof(struct record));
	recording->bytes = malloc(recording->byte_capacity);
	return recording->records && recording->bytes ? 0 : -ENOMEM;
}

void recording_release(struct recording *recording)
{
	free(recording->records);
	free(recording->bytes);
}

static struct record *slot_of(const struct recording *recording, uint64_t number)
{
	return &recording->records[number % recording->record_capacity];
}

static size_t offset_of(const struct recording *recording, uint64_t number)
{
	return (size_t)(slot_of(recording, number)->datagram.bytes - recording->bytes);
}

/* The bytes are a ring in which no datagram is split. NULL if there is no place. */
static uint8_t *place_for(const struct recording *recording, size_t length)
{
	if (recording->first == recording->end)
		return recording->bytes;

	uint64_t last = recording->end - 1;
	size_t oldest = offset_of(recording, recording->first);
	size_t next = offset_of(recording, last) + slot_of(recording, last)->datagram.length;
	bool wrapped = offset_of(recording, last) < oldest;

	if (next + length <= (wrapped ? oldest : recording->byte_capacity))
		return recording->bytes + next;
	return !wrapped && length <= oldest ? recording->bytes : NULL;
}

bool recording_has_room(const struct recording *recording, size_t length)
{
	return recording->end - recording->first < recording->record_capacity &&
	       place_for(recording, length);
}

void recording_add(struct recording *recording, const struct record *record)
{
	uint8_t *place = place_for(recording, record->datagram.length);
	struct record *slot = slot_of(recording, recording->end++);

	*slot = *record;
	slot->datagram.bytes = memcpy(place, record->datagram.bytes, record->datagram.length);
}

void recording_drop_first(struct recording *recording)
{
	recording->first++;
}

const struct record *recording_get(const struct recording *recording, uint64_t number)
{
	bool kept = number >= recording->first && number < recording->end;

	return kept ? slot_of(recording, number) : NULL;
}
