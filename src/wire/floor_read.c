#include "mcptt/wire/floor_message.h"

#include <errno.h>
#include <string.h>

#include "floor_layout.h"

/* Every octet that is read comes through here. */
static bool take(struct floor_reader *reader, size_t length, struct floor_reader *out)
{
	if (length > reader->left)
		return false;
	*out = (struct floor_reader){ reader->next, length };
	reader->next += length;
	reader->left -= length;
	return true;
}

static bool skip(struct floor_reader *reader, size_t length)
{
	struct floor_reader skipped;

	return take(reader, length, &skipped);
}

static bool take_number(struct floor_reader *reader, size_t width, uint32_t *out)
{
	struct floor_reader octets;

	if (!take(reader, width, &octets))
		return false;
	*out = 0;
	for (size_t i = 0; i < width; i++)
		*out = *out << 8 | octets.next[i];
	return true;
}

static bool take_bytes(struct floor_reader *reader, size_t length, struct floor_value *out)
{
	struct floor_reader octets;

	if (!take(reader, length, &octets))
		return false;
	out->bytes = octets.next;
	out->length = length;
	return true;
}

static bool take_text(struct floor_reader *reader, struct floor_value *out)
{
	uint32_t length;

	return take_number(reader, 1, &length) && take_bytes(reader, length, out);
}

static bool take_location(struct floor_reader *reader, struct floor_value *out)
{
	size_t length;

	return take_number(reader, 1, &out->number) &&
	       floor_location_length(out->number, &length) && take_bytes(reader, length, out);
}

static bool take_value(struct floor_reader *reader, enum part part, struct floor_field *field)
{
	if (field->count == FLOOR_VALUES_MAX)
		return false;

	struct floor_value *value = &field->values[field->count++];

	*value = (struct floor_value){ 0 };
	switch (part) {
	case PART_U8:
		return take_number(reader, 1, &value->number);
	case PART_U16:
		return take_number(reader, 2, &value->number);
	case PART_U32:
		return take_number(reader, 4, &value->number);
	case PART_TYPE:
		if (!take_number(reader, 1, &value->number))
			return false;
		value->number &= SUBTYPE_TYPE_MASK;
		return true;
	case PART_TEXT:
		return take_text(reader, value);
	case PART_PADDED_TEXT:
		return take_text(reader, value) && skip(reader, padding_after(value->length));
	case PART_LOCATION:
		return take_location(reader, value);
	default:
		return take_bytes(reader, reader->left, value);
	}
}

/* False unless the field's content is exactly what its layout says. */
static bool take_values(struct floor_reader *content, const struct layout *layout,
                        struct floor_field *field)
{
	bool counted = false;
	uint32_t count = 0;
	bool ok = true;

	for (size_t i = 0; ok && i < LAYOUT_PARTS_MAX && layout->parts[i]; i++) {
		if (layout->parts[i] == PART_SPARE)
			ok = skip(content, 1);
		else if (layout->parts[i] == PART_COUNT)
			ok = counted = take_number(content, 1, &count);
		else
			ok = take_value(content, layout->parts[i], field);
	}

	size_t fixed = field->count;

	while (ok && layout->each && content->left > 0)
		ok = take_value(content, layout->each, field);
	if (!ok || content->left > 0)
		return false;
	return counted ? field->count - fixed == count : !layout->each || field->count > fixed;
}

/*
 * Early Release 13 text leaves the participant type and its length octet out of the length of Track
 * Info. That makes the length odd, which it otherwise never is. Returns the octets left out.
 */
static size_t uncounted_track_info(struct floor_reader content, uint32_t length)
{
	uint32_t type_length;

	if (length < 1 + WORD || length % WORD != 1 || !skip(&content, 1) ||
	    !take_number(&content, 1, &type_length))
		return 0;
	return 1 + type_length + padding_after(type_length);
}

/* TS 24.380 8.1.3 */
static bool take_field(struct floor_message *message, uint8_t *id, struct floor_reader *content)
{
	struct floor_reader *fields = &message->fields;
	uint32_t wire_id;
	uint32_t length;

	if (!take_number(fields, 1, &wire_id) ||
	    !take_number(fields, length_width(wire_id), &length))
		return false;
	*id = floor_current_id(message->header.protocol, wire_id);
	if (message->header.protocol == FLOOR_MCPT && *id == MCPT_TRACK_INFO)
		length += uncounted_track_info(*fields, length);
	return take(fields, length, content) &&
	       skip(fields, padding_after(1 + length_width(wire_id) + length));
}

static bool fields_fit(struct floor_message message)
{
	struct floor_reader content;
	uint8_t id;

	while (message.fields.left > 0)
		if (!take_field(&message, &id, &content))
			return false;
	return true;
}

static bool take_protocol(struct floor_reader *packet, enum floor_protocol *out)
{
	struct floor_reader name;

	if (!take(packet, WORD, &name))
		return false;
	for (int protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
		if (memcmp(name.next, floor_protocol_names[protocol], WORD) == 0) {
			*out = protocol;
			return true;
		}
	}
	return false;
}

/* 8.1.2 */
int floor_read_message(struct floor_reader *datagram, struct floor_message *out)
{
	struct floor_message message;
	uint32_t first;
	uint32_t packet_type;
	uint32_t words;

	if (!take_number(datagram, 1, &first) || (first & RTCP_VERSION_MASK) != RTCP_VERSION_2 ||
	    !take_number(datagram, 1, &packet_type) || !take_number(datagram, 2, &words) ||
	    !take(datagram, (size_t)words * WORD, &message.fields)) {
		datagram->left = 0;
		return -EMSGSIZE;
	}
	if (packet_type != RTCP_APP || (first & RTCP_PADDING) ||
	    !take_number(&message.fields, WORD, &message.header.ssrc) ||
	    !take_protocol(&message.fields, &message.header.protocol))
		return -ENOMSG;
	message.header.type = first & SUBTYPE_TYPE_MASK;
	message.header.ack_required = first & SUBTYPE_ACK_REQUIRED;
	if (!fields_fit(message))
		return -EBADMSG;
	*out = message;
	return 0;
}

bool floor_read_field(struct floor_message *message, struct floor_field *out)
{
	struct floor_reader content;

	if (!take_field(message, &out->id, &content))
		return false;

	const struct layout *layout = floor_layout(message->header.protocol, out->id);

	out->count = 0;
	if (layout && !take_values(&content, layout, out))
		out->count = 0;
	return true;
}

bool floor_find_field(const struct floor_message *message, uint8_t id, struct floor_field *out)
{
	struct floor_message rest = *message;

	while (floor_read_field(&rest, out))
		if (out->id == id && out->count > 0)
			return true;
	return false;
}

uint32_t floor_number(const struct floor_message *message, uint8_t id, uint32_t otherwise)
{
	struct floor_field field;

	return floor_find_field(message, id, &field) ? field.values[0].number : otherwise;
}
