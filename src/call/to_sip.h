/* The values that travel on a leg into SIP headers and bodies. */
#pragma once

#include "mcptt/call/message.h"
#include "mcptt/sip/dialog.h"
#include "sip_names.h"

struct contact_text {
	char uri[sizeof(";gr=") + sizeof(struct session_token)];
	struct sip_contact_parameters parameters;
};

/* The feature tags, and the session identity if there is one (TS 24.379 4.5). */
void contact_to_sip(struct contact_text *out, const struct message *message);
/* `sdp` is the text of the message's description, or NULL to send none. */
void message_to_sip(struct sip_draft *draft, const struct message *message, const struct text *sdp,
                    const char *domain);
/* The same without the headers. */
void body_to_sip(struct sip_draft *draft, const struct message *message, const struct text *sdp);
/* The headers by which a request outside a dialog asks for the MCPTT service. */
void service_to_sip(struct sip_draft *draft, const struct message *request);
/* Those, and what else only the first INVITE has. */
void invitation_to_sip(struct sip_draft *draft, const struct message *invitation);
/* Event, Expires and SIP-If-Match. */
void publication_to_sip(struct sip_draft *draft, const struct message *request);
/* The seconds that a SUBSCRIBE asks for, or that its answer grants. */
uint32_t subscription_interval(const struct message *message);
/* All of the final response to a request that is no INVITE. Returns its status. */
int response_to_sip(struct sip_draft *draft, const struct message *response, const char *domain);

/* The header that goes with a status, or NULL. */
const char *header_for_status(int status);
/* Adds the header that goes with a response's status, and says so if that cannot go on as it is. */
void passed_status_to_sip(struct sip_draft *draft, const struct message *response, int status,
                          const char *domain);
void status_header_to_sip(struct sip_draft *draft, int status);
/* The status under which a refusal can go on to another hop. */
int status_to_sip(int status);
