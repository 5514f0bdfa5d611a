#include "content.h"

#include "mcptt/base/str.h"
#include "mcptt/wire/resource_list.h"

#define SDP_TYPE "application/sdp"

bool content_read(struct content *out, const struct sip_received *message, const char **why)
{
	struct sip_body body = sip_received_body(message);

	*out = (struct content){ 0 };
	*why = "a body could not be read";
	if (multipart_split(&out->parts, &out->arena, body.content_type, body.bytes, body.length,
	                    why) != 0)
		return false;

	const struct body_part *sdp = multipart_find(&out->parts, SDP_TYPE);
	const struct body_part *info = multipart_find(&out->parts, MCPTT_INFO_TYPE);

	if (sdp && sdp_parse(&out->sdp, &out->arena, sdp->bytes, sdp->length, why) != 0)
		return false;
	return !info ||
	       mcptt_info_parse(&out->info, &out->arena, info->bytes, info->length, why) == 0;
}

bool content_read_request(struct content *out, struct sip_received *request)
{
	const char *why;

	if (content_read(out, request, &why))
		return true;
	sip_received_refuse(request, 400, why, NULL);
	return false;
}

void content_free(struct content *content)
{
	arena_free(&content->arena);
}

const char *content_key_mgmt(const struct content *content)
{
	const struct sdp_media *speech = content->sdp ? sdp_speech(content->sdp) : NULL;

	if (!speech)
		return NULL;

	const char *own = sdp_attribute(speech->lines, "key-mgmt");
	return own ? own : sdp_attribute(content->sdp->lines, "key-mgmt");
}

static void add_part(struct sip_draft *draft, struct body_parts *body, const char *type,
                     const struct text *text)
{
	if (!text)
		return;
	draft->body.failed |= text->failed;
	if (text->length)
		body->parts[body->count++] = (struct body_part){
			.type = type,
			.disposition =
				str_equal(type, RESOURCE_LIST_TYPE) ? "recipient-list" : NULL,
			.bytes = text->data,
			.length = text->length,
		};
}

void bodies_write(struct sip_draft *draft, const struct bodies *bodies)
{
	struct body_parts body = { 0 };
	struct text info = { 0 };

	if (bodies->info && !mcptt_info_is_empty(bodies->info))
		mcptt_info_print(&info, bodies->info);
	add_part(draft, &body, SDP_TYPE, bodies->sdp);
	add_part(draft, &body, MCPTT_INFO_TYPE, &info);
	add_part(draft, &body, bodies->other_type, bodies->other);
	if (body.count)
		multipart_join(&draft->content_type, &draft->body, &body);
	text_free(&info);
}
