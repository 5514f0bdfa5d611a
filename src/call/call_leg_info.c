/* INFO within a call (RFC 6086), in both directions. */
#include <stdlib.h>

#include "call_leg.h"
#include "from_sip.h"
#include "mcptt/base/log.h"
#include "to_sip.h"

static enum info_kind kind_of_info(const struct message *info)
{
	if (!info->floor_request)
		return INFO_OF_CALL;
	return info->floor_request->dual ? INFO_OF_OVERRIDING_TALKER : INFO_OF_TALKER;
}

bool call_leg_prepare_info(struct call_leg *self)
{
	if (!self->held_info)
		self->held_info = calloc(INFO_KIND_COUNT, sizeof(*self->held_info));
	return self->held_info != NULL;
}

/* The call goes on without it. */
static void log_unsent(const struct call_leg *self)
{
	log_info("an INFO could not be sent sip-call-id=%s", sip_dialog_call_id(self->dialog));
}

static void send_held(struct call_leg *self, struct sip_draft *info)
{
	if (sip_dialog_inform(self->dialog, info) != 0)
		log_unsent(self);
	sip_draft_free(info);
}

/* RFC 6086 4.2.1 */
void call_leg_send_info(void *owner, const struct message *info)
{
	struct call_leg *self = owner;

	if (!call_leg_prepare_info(self)) {
		log_unsent(self);
		return;
	}

	struct sip_draft *draft = &self->held_info[kind_of_info(info)];
	sip_draft_free(draft);
	sip_draft_header(draft, "Info-Package: %s",
	                 info->floor_request ? FLOOR_REQUEST_PACKAGE : INFO_PACKAGE);
	sip_draft_header(draft, "Content-Disposition: Info-Package");
	body_to_sip(draft, info, NULL);
	if (self->awaits_ack)
		stored_touch(&self->base.stored);
	else
		send_held(self, draft);
}

void call_leg_confirmed(struct call_leg *self)
{
	leg_confirm(self->base.leg);
	self->awaits_ack = false;
	for (size_t i = 0; self->held_info && i < INFO_KIND_COUNT; i++) {
		if (self->held_info[i].headers.length)
			send_held(self, &self->held_info[i]);
	}
}

/* TS 24.379 J.1: only another server speaks for a talker. */
static struct refusal check_info(const struct message *info, const char *package)
{
	bool of_floor = header_is(package, FLOOR_REQUEST_PACKAGE);

	if ((of_floor || info->floor_request) && !info->origin.trusted)
		return REFUSAL(403, "only a server may pass a floor request on");
	if (of_floor && !info->floor_request)
		return REFUSAL(400, "the INFO has no mcptt-floor-request body");
	if (!of_floor && info->floor_request)
		return REFUSAL(400,
		               "a floor request needs the Info Package " FLOOR_REQUEST_PACKAGE);
	if (!of_floor && mcptt_info_is_empty(&info->info) && info->other_part_count > 0)
		return REFUSAL(415, "the Content-Type is not supported");
	return PASSED;
}

/* RFC 6086 4.2.2. An INFO with no package and no body only asks whether we are there. */
void call_leg_take_info(void *owner, struct sip_received *request)
{
	static const struct sip_draft empty;
	struct call_leg *self = owner;
	const char *package = sip_received_extension(request, "Info-Package");
	struct refusal fault;

	if (package && !header_is(package, INFO_PACKAGE) &&
	    !header_is(package, FLOOR_REQUEST_PACKAGE)) {
		sip_received_refuse(request, 469, "the Info Package is not supported",
		                    RECV_INFO_HEADER);
		return;
	}

	struct message *info = message_from_sip(request, &fault);
	if (!fault.status)
		fault = check_info(info, package);
	if (fault.status)
		refuse_request(request, fault);
	else
		sip_received_reply(request, 200, &empty);
	if (!fault.status && (info->floor_request || !mcptt_info_is_empty(&info->info)))
		leg_notify(self->base.leg, message_ref(info));
	message_unref(info);
}
