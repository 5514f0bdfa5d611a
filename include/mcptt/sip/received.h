/*
 * A request or response that has arrived. It, and every string taken from it, lasts only until the
 * callback that was given it returns. A missing header gives NULL.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "mcptt/base/address.h"
#include "mcptt/directory/directory.h"
#include "mcptt/sip/draft.h"

struct sip_received;

struct sip_body {
	const char *content_type; /* with its parameters */
	const char *bytes;
	size_t length;
};

/* Of a response, the method it answers. */
bool sip_received_is(const struct sip_received *message, const char *method);
/* 0 for a request. */
int sip_received_status(const struct sip_received *message);
/* The reason phrase of a response. */
const char *sip_received_phrase(const struct sip_received *response);
const struct address *sip_received_source(const struct sip_received *message);
/* Whether the source is in <trust>, so that what the message claims is believed. */
bool sip_received_is_trusted(const struct sip_received *message);
/* The user that digest authentication has proved. Every untrusted request but OPTIONS has one. */
const struct user *sip_received_user(const struct sip_received *request);
/* The source as a URI, with the transport: what reaches the sender over the same flow. */
const char *sip_received_flow(const struct sip_received *message);
/* Whether it came straight from a user agent whose own idea of its address is not its source. */
bool sip_received_behind_nat(const struct sip_received *message);
const char *sip_received_call_id(const struct sip_received *message);
/* The sender's tag, which tells the forks of an INVITE apart; "" if it has none. */
const char *sip_received_remote_tag(const struct sip_received *message);
bool sip_received_in_dialog(const struct sip_received *request);
const char *sip_received_request_uri(const struct sip_received *request);
unsigned sip_received_max_forwards(const struct sip_received *request);
/* The URIs of P-Asserted-Identity, one for each index (RFC 3325 9.1). */
const char *sip_received_asserted_identity(const struct sip_received *message, size_t index);
/* The URI of P-Preferred-Identity, else of From. */
const char *sip_received_claimed_identity(const struct sip_received *request);
/* Whether Privacy asks that the sender not be named (RFC 3323 4.2, RFC 3325 9.3). */
bool sip_received_wants_privacy(const struct sip_received *message);
const char *sip_received_contact(const struct sip_received *message);
bool sip_received_contact_has(const struct sip_received *message, const char *parameter);
/* Whether the text stands anywhere in an Accept-Contact: clients run these parameters together. */
bool sip_received_accept_contact_has(const struct sip_received *request, const char *text);
const char *sip_received_warning(const struct sip_received *message, size_t index);
/* The first value of a header that sofia-sip has no parser for, such as Answer-Mode. */
const char *sip_received_extension(const struct sip_received *message, const char *name);
/* Whether the text stands anywhere in any header of that kind. */
bool sip_received_extension_has(const struct sip_received *message, const char *name,
                                const char *text);
/* Whether an Alert-Info has that URI. */
bool sip_received_alerts_with(const struct sip_received *message, const char *uri);
/* Whether its Reason is that somebody else has answered (RFC 3326 3.1). */
bool sip_received_completed_elsewhere(const struct sip_received *cancel);
struct sip_body sip_received_body(const struct sip_received *message);

/* The final response. Outside a dialog it leaves no state behind (RFC 3261 8.2.7). */
void sip_received_reply(struct sip_received *request, int status, const struct sip_draft *draft);
/* The same, with `why` in a Warning and in the log. `header` is one more header, or NULL. */
void sip_received_refuse(struct sip_received *request, int status, const char *why,
                         const char *header);
