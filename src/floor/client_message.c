#include "client_message.h"

#include <string.h>
#include <sys/param.h>

#include "client_state.h"
#include "mcptt/base/macros.h"
#include "messages.h"

enum {
	/* A queue of this size leaves the longest Floor Granted within the least MTU of IPv6. */
	QUEUE_OCTETS_MAX = 900,
	QUEUE_ENTRY_OCTETS = 17, /* at most, beside the ID */
	MESSAGE_MAX = 1232,
};

struct heard heard_read(const struct floor_message *message)
{
	struct floor_field ssrc;
	bool has_ssrc = floor_find_field(message, MCPT_SSRC, &ssrc);

	return (struct heard){
		.message = message,
		.sender = message->header.ssrc,
		.has_ssrc = has_ssrc,
		.ssrc = has_ssrc ? ssrc.values[0].number : 0,
		.indicator = floor_number(message, MCPT_INDICATOR, 0),
		.priority = floor_number(message, MCPT_PRIORITY, 0),
		.seconds = floor_number(message, MCPT_DURATION, 0),
		.cause = floor_number(message, MCPT_REJECT_CAUSE, 0),
		.position = floor_number(message, MCPT_QUEUE_INFO, MCPT_POSITION_NOT_TOLD),
	};
}

struct heard_text heard_value_text(const struct floor_value *value)
{
	struct heard_text copy = { "" };

	if (value->length > 0)
		memcpy(copy.text, value->bytes, MIN(value->length, sizeof(copy.text) - 1));
	return copy;
}

struct heard_text heard_text(const struct heard *heard, enum mcpt_field id)
{
	struct floor_field field;

	if (!heard->message || !floor_find_field(heard->message, id, &field))
		return (struct heard_text){ "" };
	return heard_value_text(&field.values[field.count - 1]);
}

/* 8.2.5: each user has an SSRC, a Queued User ID and a Queue Info field, in this order. */
void heard_queue(const struct heard *heard, struct waiting_list *out)
{
	struct floor_message rest = *heard->message;
	struct floor_field field;
	struct waiting next = { 0 };

	out->length = 0;
	while (floor_read_field(&rest, &field)) {
		if (field.count == 0)
			continue;
		if (field.id == MCPT_SSRC) {
			next = (struct waiting){ .ssrc = field.values[0].number };
		} else if (field.id == MCPT_QUEUED_USER_ID) {
			memcpy(next.id, heard_value_text(field.values).text, sizeof(next.id));
		} else if (field.id == MCPT_QUEUE_INFO && next.id[0] &&
		           client_queue_has_room(out, next.id)) {
			next.priority = field.values[1].number;
			out->entries[out->length++] = next;
			next.id[0] = '\0';
		}
	}
}

bool heard_is_dual(const struct heard *heard)
{
	return heard->indicator & MCPT_INDICATOR_DUAL_FLOOR;
}

bool client_queue_has_room(const struct waiting_list *queue, const char *id)
{
	size_t octets = QUEUE_ENTRY_OCTETS + strlen(id);

	for (size_t i = 0; i < queue->length; i++)
		octets += QUEUE_ENTRY_OCTETS + strlen(queue->entries[i].id);
	return queue->length < COUNT_OF(queue->entries) && octets <= QUEUE_OCTETS_MAX;
}

struct draft {
	const struct floor_client *client;
	struct floor_writer writer;
	uint8_t bytes[MESSAGE_MAX];
};

static struct floor_writer *begin(struct draft *draft, const struct floor_client *client,
                                  enum mcpt_type type)
{
	const struct floor_client_terms *terms = &client->call.terms;
	const struct floor_header header = {
		.protocol = FLOOR_MCPT,
		.type = type,
		.ssrc = terms->has_floor_ssrc ? terms->floor_ssrc : client->ssrc,
	};

	draft->client = client;
	floor_write_begin(&draft->writer, draft->bytes, sizeof(draft->bytes), &header);
	return &draft->writer;
}

static void finish(struct draft *draft)
{
	int length = floor_write_end(&draft->writer);

	if (length > 0)
		draft->client->actions.send(draft->client->owner, draft->bytes, (size_t)length);
}

/* On-network, the server knows who sends. */
static void write_sender(struct floor_writer *writer, const struct floor_client *client)
{
	if (client->machine == &client_off_network)
		floor_write_text(writer, MCPT_USER_ID, client->id);
}

static void write_indicator(struct floor_writer *writer, const struct floor_client *client,
                            bool dual)
{
	const struct floor_client_terms *terms = &client->call.terms;
	uint16_t bits = floor_urgency_indicator(terms->urgency);

	if (terms->broadcast)
		bits = (bits & ~MCPT_INDICATOR_NORMAL) | MCPT_INDICATOR_BROADCAST;
	if (terms->queueing)
		bits |= MCPT_INDICATOR_QUEUEING;
	if (dual)
		bits |= MCPT_INDICATOR_DUAL_FLOOR;
	floor_write_number(writer, MCPT_INDICATOR, bits);
}

static void write_place(struct floor_writer *writer, const struct waiting *user, uint8_t position)
{
	const struct floor_value info[] = { { .number = position }, { .number = user->priority } };

	floor_write_number(writer, MCPT_SSRC, user->ssrc);
	floor_write_text(writer, MCPT_QUEUED_USER_ID, user->id);
	floor_write_field(writer, MCPT_QUEUE_INFO, info, COUNT_OF(info));
}

/* 8.2.4 */
void client_send_request(const struct floor_client *client)
{
	struct draft draft;
	struct floor_writer *writer = begin(&draft, client, MCPT_FLOOR_REQUEST);

	if (client->call.terms.priority > 0)
		floor_write_number(writer, MCPT_PRIORITY, client->call.terms.priority);
	write_sender(writer, client);
	write_indicator(writer, client, false);
	finish(&draft);
}

/* 8.2.7 */
void client_send_release(const struct floor_client *client)
{
	struct draft draft;
	struct floor_writer *writer = begin(&draft, client, MCPT_FLOOR_RELEASE);

	write_sender(writer, client);
	write_indicator(writer, client, client->call.overriding);
	finish(&draft);
}

/* 8.2.11 */
void client_send_position_request(const struct floor_client *client)
{
	struct draft draft;

	write_sender(begin(&draft, client, MCPT_FLOOR_QUEUE_POSITION_REQUEST), client);
	finish(&draft);
}

/* 8.2.13 */
void client_send_ack(const struct floor_client *client, uint8_t type)
{
	struct draft draft;
	struct floor_writer *writer = begin(&draft, client, MCPT_FLOOR_ACK);

	floor_write_number(writer, MCPT_SOURCE, MCPT_SOURCE_PARTICIPANT);
	floor_write_number(writer, MCPT_MESSAGE_TYPE, type);
	finish(&draft);
}

/* 8.2.9 */
void client_send_taken(const struct floor_client *client)
{
	struct draft draft;
	struct floor_writer *writer = begin(&draft, client, MCPT_FLOOR_TAKEN);

	write_sender(writer, client);
	write_indicator(writer, client, false);
	floor_write_number(writer, MCPT_SSRC, client->ssrc);
	finish(&draft);
}

/* 8.2.5 */
void client_send_granted(const struct floor_client *client, const struct waiting *to)
{
	const struct waiting_list *queue = &client->call.arbitration.queue;
	struct draft draft;
	struct floor_writer *writer = begin(&draft, client, MCPT_FLOOR_GRANTED);

	floor_write_number(writer, MCPT_DURATION, client->call.seconds);
	floor_write_number(writer, MCPT_SSRC, to->ssrc);
	floor_write_number(writer, MCPT_PRIORITY, to->priority);
	floor_write_text(writer, MCPT_USER_ID, to->id);
	if (queue->length > 0)
		floor_write_number(writer, MCPT_QUEUE_SIZE, queue->length);
	for (size_t i = 0; i < queue->length; i++)
		write_place(writer, &queue->entries[i], i + 1);
	write_indicator(writer, client, false);
	finish(&draft);
}

/* 8.2.6 */
void client_send_deny(const struct floor_client *client, const char *to, enum mcpt_deny_cause cause)
{
	const struct floor_value cause_and_phrase[] = { { .number = cause }, { .length = 0 } };
	struct draft draft;
	struct floor_writer *writer = begin(&draft, client, MCPT_FLOOR_DENY);

	floor_write_field(writer, MCPT_REJECT_CAUSE, cause_and_phrase, COUNT_OF(cause_and_phrase));
	floor_write_text(writer, MCPT_USER_ID, to);
	finish(&draft);
}

/* 8.2.12 */
void client_send_position(const struct floor_client *client, const struct waiting *of,
                          uint8_t position)
{
	struct draft draft;
	struct floor_writer *writer = begin(&draft, client, MCPT_FLOOR_QUEUE_POSITION_INFO);

	write_sender(writer, client);
	write_place(writer, of, position);
	finish(&draft);
}
