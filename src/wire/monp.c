#include "mcptt/wire/monp.h"

#include <errno.h>
#include <string.h>

enum {
	TAG_CONFIRM_MODE = 0x80,
	TAG_PROBE_RESPONSE = 0x81,
	/* The standard prints the tags without a base, and some read them as decimal. */
	DECIMAL_CONFIRM_MODE = 80,
	DECIMAL_PROBE_RESPONSE = 81,
	TIME_OCTETS = 5,
};

/* After an error, each does no harm: check once, at the end. */
struct reader {
	const uint8_t *next;
	size_t left;
	bool failed;
};

struct writer {
	uint8_t *next;
	bool failed;
};

static const uint8_t *take(struct reader *reader, size_t length)
{
	reader->failed |= length > reader->left;
	if (reader->failed)
		return NULL;
	reader->next += length;
	reader->left -= length;
	return reader->next - length;
}

static uint64_t take_number(struct reader *reader, size_t width)
{
	const uint8_t *octets = take(reader, width);
	uint64_t number = 0;

	for (size_t i = 0; octets && i < width; i++)
		number = number << 8 | octets[i];
	return number;
}

/* An element of format LV-E, into a zeroed text. */
static void take_text(struct reader *reader, char *text, size_t max)
{
	size_t length = take_number(reader, 2);
	const uint8_t *octets = take(reader, length);

	if (!octets || length == 0 || length > max || memchr(octets, '\0', length))
		reader->failed = true;
	else
		memcpy(text, octets, length);
}

/* An unknown element has no known length, so nothing after it can be read. */
static void take_options(struct reader *reader, struct monp_message *out)
{
	while (reader->left > 0 && !reader->failed) {
		uint64_t tag = take_number(reader, 1);

		if (tag == TAG_CONFIRM_MODE || tag == DECIMAL_CONFIRM_MODE)
			out->confirm_mode = true;
		else if (tag == TAG_PROBE_RESPONSE || tag == DECIMAL_PROBE_RESPONSE)
			out->probe_response = true;
		else
			return;
	}
}

/* 15.1.3 */
static void take_announcement(struct reader *reader, struct monp_message *out)
{
	out->call.id = take_number(reader, 2);
	out->call.type = take_number(reader, 1);
	out->call.refresh_interval = take_number(reader, 2);
	out->call.start_time = take_number(reader, TIME_OCTETS);
	out->call.type_change_time = take_number(reader, TIME_OCTETS);
	take_text(reader, out->group, URI_MAX);
	take_text(reader, out->call.sdp, MONP_SDP_MAX);
	take_text(reader, out->call.originator, URI_MAX);
	take_text(reader, out->call.type_changer, URI_MAX);
	take_options(reader, out);
}

/* 15.1.4 */
static void take_acceptance(struct reader *reader, struct monp_message *out)
{
	out->call.id = take_number(reader, 2);
	out->call.type = take_number(reader, 1);
	take_text(reader, out->group, URI_MAX);
	take_text(reader, out->sender, URI_MAX);
}

int monp_read(struct monp_message *out, const uint8_t *bytes, size_t length)
{
	struct reader reader = { .next = bytes, .left = length };

	memset(out, 0, sizeof(*out));
	out->type = take_number(&reader, 1);
	if (out->type == MONP_PROBE)
		take_text(&reader, out->group, URI_MAX); /* 15.1.2 */
	else if (out->type == MONP_ANNOUNCEMENT)
		take_announcement(&reader, out);
	else if (out->type == MONP_ACCEPT)
		take_acceptance(&reader, out);
	else if (!reader.failed)
		return -ENOMSG;
	return reader.failed ? -EBADMSG : 0;
}

static void put_number(struct writer *writer, size_t width, uint64_t number)
{
	writer->failed |= number >> (8 * width) != 0;
	for (size_t i = width; i > 0; i--)
		*writer->next++ = (uint8_t)(number >> (8 * (i - 1)));
}

static void put_text(struct writer *writer, const char *text, size_t max)
{
	size_t length = strnlen(text, max);

	writer->failed |= length == 0;
	put_number(writer, 2, length);
	memcpy(writer->next, text, length);
	writer->next += length;
}

static void put_announcement(struct writer *writer, const struct monp_message *message)
{
	put_number(writer, 2, message->call.id);
	put_number(writer, 1, message->call.type);
	put_number(writer, 2, message->call.refresh_interval);
	put_number(writer, TIME_OCTETS, message->call.start_time);
	put_number(writer, TIME_OCTETS, message->call.type_change_time);
	put_text(writer, message->group, URI_MAX);
	put_text(writer, message->call.sdp, MONP_SDP_MAX);
	put_text(writer, message->call.originator, URI_MAX);
	put_text(writer, message->call.type_changer, URI_MAX);
	if (message->confirm_mode)
		put_number(writer, 1, TAG_CONFIRM_MODE);
	if (message->probe_response)
		put_number(writer, 1, TAG_PROBE_RESPONSE);
}

static void put_acceptance(struct writer *writer, const struct monp_message *message)
{
	put_number(writer, 2, message->call.id);
	put_number(writer, 1, message->call.type);
	put_text(writer, message->group, URI_MAX);
	put_text(writer, message->sender, URI_MAX);
}

int monp_write(uint8_t bytes[MONP_MESSAGE_MAX], const struct monp_message *message)
{
	struct writer writer = { .next = bytes };

	put_number(&writer, 1, message->type);
	if (message->type == MONP_ANNOUNCEMENT)
		put_announcement(&writer, message);
	else if (message->type == MONP_ACCEPT)
		put_acceptance(&writer, message);
	else
		put_text(&writer, message->group, URI_MAX);
	return writer.failed ? -EINVAL : (int)(writer.next - bytes);
}
