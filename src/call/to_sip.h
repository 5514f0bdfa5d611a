/* The values that travel on a leg into SIP headers and bodies. */
#pragma once

#include "mcptt/call/message.h"
#include "mcptt/sip/dialog.h"

struct contact_text {
	char uri[sizeof(";gr=") + sizeof(struct session_token)];
	struct sip_contact_parameters parameters;
};

/* The feature tags, and for a focus its session identity (TS 24.379 4.5). */
void contact_to_sip(struct contact_text *out, const struct message *message);
/* `sdp` is the text of the message's description, or NULL to send none. */
void message_to_sip(struct sip_draft *draft, const struct message *message, const struct text *sdp,
                    const char *domain);
/* The headers that only the first INVITE has. */
void invitation_to_sip(struct sip_draft *draft, const struct message *invitation);
/* The status under which a refusal can go on to another hop. */
int status_to_sip(int status);
