#include "mcptt/wire/mcpc.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "mcptt/wire/floor_message.h"

static void begin(struct floor_writer *writer, uint8_t *buffer, size_t capacity, uint8_t type,
                  const struct mcpc_session *session)
{
	const struct floor_header header = {
		.protocol = FLOOR_MCPC, .type = type, .ack_required = true, .ssrc = session->ssrc
	};
	const struct floor_value identity[] = {
		{ .number = session->type },
		{ .bytes = (const uint8_t *)session->identity,
		  .length = strlen(session->identity) },
	};

	floor_write_begin(writer, buffer, capacity, &header);
	floor_write_field(writer, MCPC_SESSION_IDENTITY, identity, 2);
}

static void write_optional(struct floor_writer *writer, uint8_t id, const char *text)
{
	if (text && strlen(text) <= UINT8_MAX)
		floor_write_text(writer, id, text);
}

/* RFC 4567 3.1: "mikey", a space, and the message in base64. */
static int write_key(struct floor_writer *writer, const char *key_mgmt)
{
	static const char protocol[] = "mikey ";

	if (!key_mgmt || strncasecmp(key_mgmt, protocol, strlen(protocol)) != 0)
		return 0;

	const char *text = key_mgmt + strlen(protocol);
	size_t size = strlen(text);
	uint8_t *bytes = malloc(size + 1);
	struct floor_value value = { .bytes = bytes };
	if (!bytes)
		return -ENOMEM;
	int err = sodium_base642bin(bytes, size, text, size, " =", &value.length, NULL,
	                            sodium_base64_VARIANT_ORIGINAL_NO_PADDING) == 0
	                  ? 0
	                  : -EBADMSG;
	if (!err)
		floor_write_field(writer, MCPC_PCK_I_MESSAGE, &value, 1);
	free(bytes);
	return err;
}

/* 8.3.4 */
int mcpc_write_connect(uint8_t *buffer, size_t capacity, const struct mcpc_connect *connect)
{
	const struct floor_value streams[] = { { .number = connect->speech_line },
		                               { .number = connect->control_line } };
	struct floor_writer writer;

	begin(&writer, buffer, capacity, MCPC_CONNECT, &connect->session);
	write_optional(&writer, MCPC_GROUP_IDENTITY, connect->group_id);
	floor_write_field(&writer, MCPC_MEDIA_STREAMS, streams, 2);
	write_optional(&writer, MCPC_WARNING_TEXT, connect->warning);
	if (connect->answer_state != MCPC_ANSWER_ABSENT)
		floor_write_number(&writer, MCPC_ANSWER_STATE, connect->answer_state);
	write_optional(&writer, MCPC_INVITING_USER, connect->inviting_user);
	write_optional(&writer, MCPC_INVITED_USER, connect->invited_user);

	int err = write_key(&writer, connect->key_mgmt);
	return err ? err : floor_write_end(&writer);
}

/* 8.3.5 */
int mcpc_write_disconnect(uint8_t *buffer, size_t capacity, const struct mcpc_session *session,
                          enum mcpc_reason_cause cause)
{
	struct floor_writer writer;

	begin(&writer, buffer, capacity, MCPC_DISCONNECT, session);
	if (cause != MCPC_CAUSE_NONE)
		floor_write_number(&writer, MCPC_REASON_CAUSE, cause);
	return floor_write_end(&writer);
}
