#include "sent.h"

#include "mcptt/base/macros.h"
#include "mcptt/wire/floor_message.h"
#include "unit.h"

static void write_cancellation(struct floor_writer *writer, const struct sent *message)
{
	struct floor_value users[COUNT_OF(message->users)];
	size_t count = 0;

	for (; count < COUNT_OF(users) && message->users[count]; count++)
		users[count] =
			(struct floor_value){ .bytes = (const uint8_t *)message->users[count],
			                      .length = strlen(message->users[count]) };
	floor_write_number(writer, MCPT_QUEUED_PURPOSE, message->purpose);
	if (count > 0)
		floor_write_field(writer, MCPT_QUEUED_USERS, users, count);
}

static void write_server_fields(struct floor_writer *writer, const struct sent *message)
{
	const struct floor_value cause[] = { { .number = message->cause }, { .length = 0 } };
	const struct floor_value position[] = { { .number = message->position }, { .number = 0 } };

	if (message->id)
		floor_write_text(writer,
		                 message->type == MCPT_FLOOR_TAKEN ? MCPT_GRANTED_PARTY
		                                                   : MCPT_USER_ID,
		                 message->id);
	if (message->alias)
		floor_write_text(writer, MCPT_ALIAS, message->alias);
	if (message->ssrc)
		floor_write_number(writer, MCPT_SSRC, message->ssrc);
	if (message->cause)
		floor_write_field(writer, MCPT_REJECT_CAUSE, cause, COUNT_OF(cause));
	if (message->position)
		floor_write_field(writer, MCPT_QUEUE_INFO, position, COUNT_OF(position));
	if (message->sequence)
		floor_write_number(writer, MCPT_SEQUENCE, message->sequence);
}

bool sent_to(struct floor_participant *participant, const struct sent *message, uint64_t now)
{
	const struct floor_header header = { FLOOR_MCPT, message->type, message->ack, 0x11223344 };
	const struct floor_value track[] = { { .number = !message->cannot_queue },
		                             { .length = 0 },
		                             { .number = message->reference } };
	struct floor_writer writer;
	uint8_t bytes[FLOOR_SEND_MAX];

	floor_write_begin(&writer, bytes, sizeof(bytes), &header);
	if (message->priority)
		floor_write_number(&writer, MCPT_PRIORITY, message->priority);
	if (message->type == MCPT_QUEUED_FLOOR_REQUESTS)
		write_cancellation(&writer, message);
	else if (message->users[0])
		floor_write_text(&writer, MCPT_REVOKE_USER_ID, message->users[0]);
	write_server_fields(&writer, message);
	if (message->reference)
		floor_write_field(&writer, MCPT_TRACK_INFO, track, COUNT_OF(track));
	if (message->indicator)
		floor_write_number(&writer, MCPT_INDICATOR, message->indicator);

	int length = floor_write_end(&writer);

	assert_true(length > 0);
	return floor_receive(participant, bytes, (size_t)length, now);
}
