/* The latest speech and floor announcements of a call, in order, in memory set aside beforehand. */
#pragma once

#include "speech.h"

struct record {
	uint64_t time;
	struct datagram datagram;
	bool is_speech; /* else a floor message, which has none of the following */
	bool srtp;
	struct rtp_header header;
	struct codec codec;
};

/* Records are numbered from 0; those from `first` up to `end` are kept. */
struct recording {
	uint64_t first;
	uint64_t end;
	size_t record_capacity;
	struct record *records;
	size_t byte_capacity;
	uint8_t *bytes;
};

/* Makes room for that much speech of any usual codec. Release it after -ENOMEM too. */
int recording_init(struct recording *recording, uint32_t milliseconds);
void recording_release(struct recording *recording);

/* An empty recording has room for any datagram. */
bool recording_has_room(const struct recording *recording, size_t length);
/* Copies the datagram's bytes too. There must be room. */
void recording_add(struct recording *recording, const struct record *record);
void recording_drop_first(struct recording *recording);
/* NULL if it is not kept. */
const struct record *recording_get(const struct recording *recording, uint64_t number);
