/*
 * The RTCP APP messages of TS 24.380 clause 8, read in place and written into the caller's buffer.
 * A field is a row of values; floor_ids.h says which. Lengths, counts, spare octets and padding are
 * the codec's business and are not among them.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/wire/floor_ids.h"

enum {
	FLOOR_VALUES_MAX = 255 /* a list is counted in one octet */
};

struct floor_header {
	enum floor_protocol protocol;
	uint8_t type; /* without the acknowledgement bit */
	bool ack_required;
	uint32_t ssrc;
};

/* A number, or a text without a terminator. */
struct floor_value {
	uint32_t number;
	const uint8_t *bytes;
	size_t length;
};

/* Bytes that are still to be read. */
struct floor_reader {
	const uint8_t *next;
	size_t left;
};

struct floor_message {
	struct floor_header header;
	struct floor_reader fields;
};

struct floor_field {
	uint8_t id;   /* an id of the first Release 13 versions is given as today's */
	size_t count; /* 0 if the field is unknown, malformed or an empty list: skip it (8.1.4) */
	struct floor_value values[FLOOR_VALUES_MAX];
};

/*
 * Takes the next packet off a datagram. Call it while bytes are left; it always takes some.
 *   -EMSGSIZE  not RTCP, or longer than the datagram: the rest of the datagram is taken too
 *   -ENOMSG    an RTCP packet of another kind
 *   -EBADMSG   a field overruns the message
 */
int floor_read_message(struct floor_reader *datagram, struct floor_message *out);
/* Takes the next field off a message. False at the end. */
bool floor_read_field(struct floor_message *message, struct floor_field *out);
/* The first well-formed field with this id. */
bool floor_find_field(const struct floor_message *message, uint8_t id, struct floor_field *out);
/* Its first value's number, or `otherwise` if there is no such field. */
uint32_t floor_number(const struct floor_message *message, uint8_t id, uint32_t otherwise);

/* After an error it takes nothing more: check once, at floor_write_end(). */
struct floor_writer {
	enum floor_protocol protocol;
	uint8_t *bytes;
	size_t capacity;
	size_t length;
	int error;
};

void floor_write_begin(struct floor_writer *writer, uint8_t *buffer, size_t capacity,
                       const struct floor_header *header);
void floor_write_field(struct floor_writer *writer, uint8_t id, const struct floor_value *values,
                       size_t count);
/* For a field of one number, and of one text. */
void floor_write_number(struct floor_writer *writer, uint8_t id, uint32_t number);
void floor_write_text(struct floor_writer *writer, uint8_t id, const char *text);
/* The message's length; -ENOBUFS if it did not fit; -EINVAL if a field cannot hold its values. */
int floor_write_end(struct floor_writer *writer);

/* Changes the header SSRC of a written message, so that one encoding serves every receiver. */
void floor_set_ssrc(uint8_t *message, uint32_t ssrc);
