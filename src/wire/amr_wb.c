/*
 * Both packings hold the same fields in the same order: a mode request, a table of contents, and
 * the frames (RFC 4867 4.3, 4.4). The octet-aligned one pads each field; the other, only the whole.
 */
#include "mcptt/wire/amr_wb.h"

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>

enum {
	MODE_REQUEST_BITS = 4,
	ENTRY_BITS = 6, /* F, the frame type, Q */
	ENTRY_FOLLOWS = 0x20,
	ENTRY_GOOD = 0x01,
	HEADER_PADDING_BITS = 2, /* a stored frame begins with its entry, less F */
	RESERVED = -1,
};

/* By frame type (TS 26.201 table 1a): nine modes, comfort noise, four reserved, lost, no data. */
static const int frame_bits[16] = {
	132, 177, 253,      285,      317,      365,      397, 461,
	477, 40,  RESERVED, RESERVED, RESERVED, RESERVED, 0,   0,
};

/* Positions and sizes are in bits. To run over the end is harmless, and shows in `position`. */
struct reader {
	const uint8_t *bytes;
	size_t size;
	size_t position;
	bool aligned;
};

struct writer {
	uint8_t *bytes;
	size_t size;
	size_t position;
	bool aligned;
};

static size_t whole_octets(size_t bits)
{
	return (bits + CHAR_BIT - 1) / CHAR_BIT * CHAR_BIT;
}

/* At most 8 bits. */
static unsigned take(struct reader *reader, unsigned count)
{
	size_t index = reader->position / CHAR_BIT;
	unsigned end = reader->position % CHAR_BIT + count;

	reader->position += count;
	if (reader->position > reader->size)
		return 0;

	unsigned window = (unsigned)reader->bytes[index] << CHAR_BIT;
	if (end > CHAR_BIT)
		window |= reader->bytes[index + 1];
	return window >> (2 * CHAR_BIT - end) & ((1U << count) - 1);
}

/* At most 8 bits. The rest of the octet becomes zero, as padding must be. */
static void put(struct writer *writer, unsigned bits, unsigned count)
{
	size_t index = writer->position / CHAR_BIT;
	unsigned used = writer->position % CHAR_BIT;
	unsigned window = bits << (2 * CHAR_BIT - used - count);

	writer->position += count;
	if (writer->position > writer->size)
		return;
	writer->bytes[index] = (uint8_t)((used ? writer->bytes[index] : 0) | window >> CHAR_BIT);
	if (used + count > CHAR_BIT)
		writer->bytes[index + 1] = (uint8_t)window;
}

static void end_field(struct reader *reader)
{
	if (reader->aligned)
		reader->position = whole_octets(reader->position);
}

static unsigned take_entry(struct reader *reader)
{
	unsigned entry = take(reader, ENTRY_BITS);

	end_field(reader);
	return entry;
}

static void pad_field(struct writer *writer)
{
	if (writer->aligned)
		writer->position = whole_octets(writer->position);
}

static void put_field(struct writer *writer, unsigned bits, unsigned count)
{
	put(writer, bits, count);
	pad_field(writer);
}

static int written(const struct writer *writer)
{
	if (writer->position > writer->size)
		return -ENOBUFS;
	return (int)(whole_octets(writer->position) / CHAR_BIT);
}

static void copy_field(struct writer *to, struct reader *from, unsigned bits)
{
	while (bits > 0) {
		unsigned count = bits < CHAR_BIT ? bits : CHAR_BIT;

		put(to, take(from, count), count);
		bits -= count;
	}
	end_field(from);
	pad_field(to);
}

/* Returns the number of frames. */
static size_t copy_contents(struct writer *to, struct reader *from)
{
	struct reader contents = *from;
	size_t count = 0;

	do {
		copy_field(to, from, ENTRY_BITS);
		count++;
	} while (take_entry(&contents) & ENTRY_FOLLOWS);
	return count;
}

int amr_wb_repack(uint8_t *out, size_t size, const uint8_t *payload, size_t length,
                  enum amr_packing from)
{
	bool aligned = from == AMR_PACKING_OCTET_ALIGNED;
	struct reader reader = { .bytes = payload, .size = length * CHAR_BIT, .aligned = aligned };
	struct writer writer = { .bytes = out, .size = size * CHAR_BIT, .aligned = !aligned };

	if (!aligned && from != AMR_PACKING_BANDWIDTH_EFFICIENT)
		return -EINVAL;
	copy_field(&writer, &reader, MODE_REQUEST_BITS);

	struct reader contents = reader;
	for (size_t frames = copy_contents(&writer, &reader); frames > 0; frames--) {
		int bits = frame_bits[take_entry(&contents) >> 1 & 0x0f];

		if (bits == RESERVED || reader.position + (size_t)bits > reader.size)
			return -EBADMSG; /* RFC 4867 4.3.2 */
		copy_field(&writer, &reader, (unsigned)bits);
	}
	if (whole_octets(reader.position) != reader.size)
		return -EBADMSG; /* RFC 4867 4.5.1 */
	return written(&writer);
}

unsigned amr_wb_frame_type(uint8_t header)
{
	return header >> (HEADER_PADDING_BITS + 1) & 0x0f;
}

uint8_t amr_wb_frame_header(unsigned type)
{
	return (uint8_t)((type << 1 | ENTRY_GOOD) << HEADER_PADDING_BITS);
}

int amr_wb_read(struct amr_wb_frames *out, const uint8_t *payload, size_t length,
                enum amr_packing packing)
{
	struct reader reader = { .bytes = payload,
		                 .size = length * CHAR_BIT,
		                 .aligned = packing == AMR_PACKING_OCTET_ALIGNED };
	unsigned entry;

	out->mode_request = (uint8_t)take(&reader, MODE_REQUEST_BITS);
	end_field(&reader);
	out->count = 0;
	do {
		if (out->count == AMR_WB_FRAMES_MAX)
			return -E2BIG;
		entry = take_entry(&reader);
		memset(out->frames[out->count], 0, AMR_WB_FRAME_SIZE);
		out->frames[out->count++][0] =
			(uint8_t)((entry & ~ENTRY_FOLLOWS) << HEADER_PADDING_BITS);
	} while (entry & ENTRY_FOLLOWS);

	for (size_t i = 0; i < out->count; i++) {
		int bits = frame_bits[amr_wb_frame_type(out->frames[i][0])];
		struct writer frame = { .bytes = out->frames[i] + 1, .size = (size_t)bits };

		if (bits == RESERVED)
			return -EBADMSG;
		copy_field(&frame, &reader, (unsigned)bits);
	}
	return whole_octets(reader.position) == reader.size ? 0 : -EBADMSG;
}

int amr_wb_write(uint8_t *out, size_t size, const struct amr_wb_frames *frames,
                 enum amr_packing packing)
{
	struct writer writer = { .bytes = out,
		                 .size = size * CHAR_BIT,
		                 .aligned = packing == AMR_PACKING_OCTET_ALIGNED };

	put_field(&writer, frames->mode_request, MODE_REQUEST_BITS);
	for (size_t i = 0; i < frames->count; i++) {
		unsigned follows = i + 1 < frames->count ? ENTRY_FOLLOWS : 0;

		put_field(&writer, follows | frames->frames[i][0] >> HEADER_PADDING_BITS,
		          ENTRY_BITS);
	}
	for (size_t i = 0; i < frames->count; i++) {
		unsigned bits = (unsigned)frame_bits[amr_wb_frame_type(frames->frames[i][0])];
		struct reader frame = { .bytes = frames->frames[i] + 1, .size = bits };

		copy_field(&writer, &frame, bits);
	}
	return written(&writer);
}
