/* The bodies of a SIP message into values. */
#include <errno.h>

#include "from_sip.h"
#include "mcptt/base/str.h"

typedef int part_reader(struct message *message, const struct body_part *part, const char **why);

static int read_sdp(struct message *message, const struct body_part *part, const char **why)
{
	struct sdp *sdp = NULL;
	int err = sdp_parse(&sdp, &message->arena, part->bytes, part->length, why);

	message->sdp = sdp;
	return err;
}

static int read_info(struct message *message, const struct body_part *part, const char **why)
{
	int err = mcptt_info_parse(&message->info, &message->arena, part->bytes, part->length, why);

	/* A credential is for the server that it was sent to. */
	message->access_token = message->info.access_token;
	message->info.access_token = NULL;
	return err;
}

static int read_recipients(struct message *message, const struct body_part *part, const char **why)
{
	return resource_list_parse(&message->recipients, &message->arena, part->bytes, part->length,
	                           why);
}

static int read_presence(struct message *message, const struct body_part *part, const char **why)
{
	struct pidf *pidf = arena_alloc(&message->arena, sizeof(*pidf));

	message->presence = pidf;
	return pidf ? pidf_parse(pidf, &message->arena, part->bytes, part->length, why) : -ENOMEM;
}

static int read_settings(struct message *message, const struct body_part *part, const char **why)
{
	struct poc_settings *settings = arena_alloc(&message->arena, sizeof(*settings));

	message->settings = settings;
	return settings ? poc_settings_parse(settings, &message->arena, part->bytes, part->length,
	                                     why)
	                : -ENOMEM;
}

static int read_filter(struct message *message, const struct body_part *part, const char **why)
{
	return pidf_filter_parse(&message->tuple_filter, &message->arena, part->bytes, part->length,
	                         why);
}

static int read_regroup(struct message *message, const struct body_part *part, const char **why)
{
	struct regroup *regroup = arena_alloc(&message->arena, sizeof(*regroup));

	message->regroup = regroup;
	return regroup ? regroup_parse(regroup, &message->arena, part->bytes, part->length, why)
	               : -ENOMEM;
}

static int read_floor_request(struct message *message, const struct body_part *part,
                              const char **why)
{
	struct floor_request *request = arena_alloc(&message->arena, sizeof(*request));

	message->floor_request = request;
	return request ? floor_request_parse(request, &message->arena, part->bytes, part->length,
	                                     why)
	               : -ENOMEM;
}

/*
 * With other methods a type means something else, as PIDF in an INVITE does: it is relayed unread.
 */
static const struct known_part {
	const char *type;
	part_reader *read;
	const char *methods[2]; /* none: all */
} known_parts[] = {
	{ "application/sdp", read_sdp, { NULL } },
	{ MCPTT_INFO_TYPE, read_info, { NULL } },
	{ RESOURCE_LIST_TYPE, read_recipients, { NULL } },
	{ PIDF_TYPE, read_presence, { "PUBLISH", "NOTIFY" } },
	{ POC_SETTINGS_TYPE, read_settings, { "PUBLISH", "NOTIFY" } },
	{ SIMPLE_FILTER_TYPE, read_filter, { "SUBSCRIBE" } },
	{ REGROUP_TYPE, read_regroup, { "MESSAGE" } },
	{ FLOOR_REQUEST_TYPE, read_floor_request, { "INFO" } },
};

static part_reader *reader_of(const struct body_part *part, const struct sip_received *received)
{
	for (size_t i = 0; i < COUNT_OF(known_parts); i++) {
		const char *const *methods = known_parts[i].methods;

		if (str_equal(part->type, known_parts[i].type) &&
		    (!methods[0] || sip_received_is(received, methods[0]) ||
		     sip_received_is(received, methods[1])))
			return known_parts[i].read;
	}
	return NULL;
}

static int keep_other_part(struct message *message, struct body_part **others, size_t most,
                           const struct body_part *part)
{
	if (!*others) {
		*others = arena_alloc(&message->arena,
		                      (message->other_part_count + most) * sizeof(**others));
		if (!*others)
			return -ENOMEM;
		for (size_t i = 0; i < message->other_part_count; i++)
			(*others)[i] = message->other_parts[i];
	}

	struct body_part *copy = &(*others)[message->other_part_count++];
	*copy = *part;
	copy->bytes = arena_copy(&message->arena, part->bytes, part->length);
	message->other_parts = *others;
	return copy->bytes ? 0 : -ENOMEM;
}

/* Of a type that we read, the first part counts. What else a REGISTER holds goes no further. */
static int read_parts(struct message *message, const struct sip_received *received,
                      const struct body_parts *body, const char **why)
{
	bool info_only = sip_received_is(received, "REGISTER");
	struct body_part *others = NULL;
	int err = 0;

	for (size_t i = 0; i < body->count && !err; i++) {
		const struct body_part *part = &body->parts[i];
		part_reader *read = reader_of(part, received);

		if (info_only && read != read_info)
			continue;
		if (!read)
			err = keep_other_part(message, &others, body->count, part);
		else if (part == multipart_find(body, part->type))
			err = read(message, part, why);
	}
	return err;
}

/* These are passed on as they came, so no participating function would check an alias in them. */
static bool is_passed_unchecked(const struct message *message, const struct sip_received *received)
{
	if (!message->status)
		return sip_received_is(received, "BYE");
	return message->status >= 300 || sip_received_is(received, "MESSAGE");
}

static void forget_body(struct message *message)
{
	message->sdp = NULL;
	message->info = (struct mcptt_info){ 0 };
	message->access_token = NULL;
	message->recipients = (struct resource_list){ 0 };
	message->presence = NULL;
	message->settings = NULL;
	message->regroup = NULL;
	message->floor_request = NULL;
	message->tuple_filter = NULL;
	message->other_part_count = 0;
}

struct refusal body_from_sip(struct message *message, const struct sip_received *received,
                             struct sip_body raw)
{
	bool is_offer = !message->status && (sip_received_is(received, "INVITE") ||
	                                     sip_received_is(received, "UPDATE"));
	struct body_parts body;
	const char *why = NULL;

	if (raw.length && !raw.content_type)
		return REFUSAL(400, "the body has no Content-Type");
	int err = multipart_split(&body, &message->arena, raw.content_type, raw.bytes, raw.length,
	                          &why);
	if (!err && is_offer && body.count == 1 && !reader_of(&body.parts[0], received))
		return REFUSAL(415, "the Content-Type is not supported");
	if (!err)
		err = read_parts(message, received, &body, &why);
	if (is_passed_unchecked(message, received))
		message->info.functional_alias = NULL;
	if (!err)
		return PASSED;
	forget_body(message);
	if (err == -ENOKEY)
		return REFUSAL(403, WARNING_140);
	return err == -ENOMEM ? REFUSAL_NO_MEMORY : REFUSAL(400, why);
}
