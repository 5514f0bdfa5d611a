#include "mcptt/wire/floor_message.h"

#include <errno.h>
#include <string.h>

#include "floor_layout.h"

static void fail(struct floor_writer *writer, int error)
{
	if (!writer->error)
		writer->error = error;
}

/* Every octet that is added comes through here. */
static void put(struct floor_writer *writer, const void *bytes, size_t length)
{
	if (length > writer->capacity - writer->length)
		fail(writer, -ENOBUFS);
	if (writer->error || length == 0)
		return;
	memcpy(writer->bytes + writer->length, bytes, length);
	writer->length += length;
}

static void put_zeros(struct floor_writer *writer, size_t length)
{
	static const uint8_t zeros[WORD];

	put(writer, zeros, length);
}

static void store(uint8_t *octets, size_t width, uint64_t number)
{
	for (size_t i = width; i > 0; i--, number >>= 8)
		octets[i - 1] = (uint8_t)number;
}

/* Fills octets that were put earlier. */
static void fill(struct floor_writer *writer, size_t offset, size_t width, uint64_t number)
{
	if (number >> (8 * width))
		fail(writer, -EINVAL);
	if (!writer->error)
		store(writer->bytes + offset, width, number);
}

static void put_number(struct floor_writer *writer, size_t width, uint64_t number)
{
	size_t offset = writer->length;

	put_zeros(writer, width);
	fill(writer, offset, width, number);
}

static void put_location(struct floor_writer *writer, const struct floor_value *value)
{
	size_t length;

	if (!floor_location_length(value->number, &length) || length != value->length)
		fail(writer, -EINVAL);
	put_number(writer, 1, value->number);
	put(writer, value->bytes, value->length);
}

static void put_value(struct floor_writer *writer, enum part part, const struct floor_value *value)
{
	switch (part) {
	case PART_U8:
	case PART_TYPE:
		put_number(writer, 1, value->number);
		break;
	case PART_U16:
		put_number(writer, 2, value->number);
		break;
	case PART_U32:
		put_number(writer, 4, value->number);
		break;
	case PART_TEXT:
	case PART_PADDED_TEXT:
		put_number(writer, 1, value->length);
		put(writer, value->bytes, value->length);
		if (part == PART_PADDED_TEXT)
			put_zeros(writer, padding_after(value->length));
		break;
	case PART_LOCATION:
		put_location(writer, value);
		break;
	default:
		put(writer, value->bytes, value->length);
	}
}

/* False if there are too few or too many values for the layout. */
static bool put_values(struct floor_writer *writer, const struct layout *layout,
                       const struct floor_value *values, size_t count)
{
	bool counted = false;
	size_t used = 0;

	for (size_t i = 0; i < LAYOUT_PARTS_MAX && layout->parts[i]; i++) {
		if (layout->parts[i] == PART_SPARE) {
			put_zeros(writer, 1);
		} else if (layout->parts[i] == PART_COUNT) {
			put_number(writer, 1, count - used);
			counted = true;
		} else if (used < count) {
			put_value(writer, layout->parts[i], &values[used++]);
		} else {
			return false;
		}
	}
	if (!layout->each)
		return used == count;
	for (size_t i = used; i < count; i++)
		put_value(writer, layout->each, &values[i]);
	return counted || used < count;
}

/* TS 24.380 8.1.2 */
void floor_write_begin(struct floor_writer *writer, uint8_t *buffer, size_t capacity,
                       const struct floor_header *header)
{
	*writer = (struct floor_writer){
		.protocol = header->protocol,
		.bytes = buffer,
		.capacity = capacity,
		.error = header->type > SUBTYPE_TYPE_MASK ? -EINVAL : 0,
	};
	put_number(writer, 1,
	           RTCP_VERSION_2 | (header->ack_required ? SUBTYPE_ACK_REQUIRED : 0) |
	                   header->type);
	put_number(writer, 1, RTCP_APP);
	put_zeros(writer, 2);
	put_number(writer, WORD, header->ssrc);
	put(writer, floor_protocol_names[header->protocol], WORD);
}

/* 8.1.3 */
void floor_write_field(struct floor_writer *writer, uint8_t id, const struct floor_value *values,
                       size_t count)
{
	const struct layout *layout = floor_layout(writer->protocol, id);
	size_t width = length_width(id);

	put_number(writer, 1, id);
	put_zeros(writer, width);

	size_t content = writer->length;

	if (!layout || !put_values(writer, layout, values, count))
		fail(writer, -EINVAL);
	fill(writer, content - width, width, writer->length - content);
	put_zeros(writer, padding_after(writer->length));
}

void floor_write_number(struct floor_writer *writer, uint8_t id, uint32_t number)
{
	floor_write_field(writer, id, &(struct floor_value){ .number = number }, 1);
}

void floor_write_text(struct floor_writer *writer, uint8_t id, const char *text)
{
	struct floor_value value = { .bytes = (const uint8_t *)text, .length = strlen(text) };

	floor_write_field(writer, id, &value, 1);
}

int floor_write_end(struct floor_writer *writer)
{
	fill(writer, RTCP_LENGTH_OFFSET, 2, writer->length / WORD - 1);
	return writer->error ? writer->error : (int)writer->length;
}

void floor_set_ssrc(uint8_t *message, uint32_t ssrc)
{
	store(message + RTCP_SSRC_OFFSET, WORD, ssrc);
}
