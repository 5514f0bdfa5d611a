/* The messages that a floor participant reads and writes, as plain values. */
#pragma once

#include "mcptt/floor/client.h"
#include "mcptt/wire/floor_message.h"

/* An off-network request. */
struct waiting {
	uint32_t ssrc;
	uint8_t priority;
	char id[URI_MAX + 1];
};

struct waiting_list {
	size_t length;
	struct waiting entries[FLOOR_CLIENT_QUEUE_MAX];
};

/* A field that is absent is 0 or empty. Of a field that is repeated, the first is here. */
struct heard {
	const struct floor_message *message; /* NULL for RTP, and for a grant in the SDP answer */
	uint32_t sender;
	bool has_ssrc;
	uint32_t ssrc;
	uint16_t indicator;
	uint8_t priority;
	uint16_t seconds;
	uint16_t cause;
	uint8_t position;
};

/* A text field cannot be longer. */
struct heard_text {
	char text[UINT8_MAX + 1];
};

struct heard heard_read(const struct floor_message *message);
struct heard_text heard_value_text(const struct floor_value *value);
/* The last value of a field: its one text, or the phrase after a cause. */
struct heard_text heard_text(const struct heard *heard, enum mcpt_field id);
/* The queue in an off-network Floor Granted. */
void heard_queue(const struct heard *heard, struct waiting_list *out);
bool heard_is_dual(const struct heard *heard);

/* Whether Floor Granted would still fit in a datagram if this user were in the queue too. */
bool client_queue_has_room(const struct waiting_list *queue, const char *id);

void client_send_request(const struct floor_client *client);
void client_send_release(const struct floor_client *client);
void client_send_position_request(const struct floor_client *client);
void client_send_ack(const struct floor_client *client, uint8_t type);
/* Off-network only. */
void client_send_taken(const struct floor_client *client);
void client_send_granted(const struct floor_client *client, const struct waiting *to);
void client_send_deny(const struct floor_client *client, const char *to,
                      enum mcpt_deny_cause cause);
void client_send_position(const struct floor_client *client, const struct waiting *of,
                          uint8_t position);
