/* SIP messages into the values that travel on a leg. */
#pragma once

#include "mcptt/call/refusal.h"
#include "mcptt/sip/received.h"

/*
 * Each gives a message, unless memory ran out. If it could not be read whole, `fault` says why, and
 * the message has no body.
 */
struct message *headers_from_sip(const struct sip_received *received);
struct message *message_from_sip(const struct sip_received *received, struct refusal *fault);
/* Of a request that opens a leg. */
struct message *request_from_sip(const struct sip_received *received, enum method method,
                                 const struct directory *directory, struct refusal *fault);

/* Their parts. A further body adds to the message, and wins where both have a part of one type. */
struct refusal body_from_sip(struct message *message, const struct sip_received *received,
                             struct sip_body raw);
struct refusal registration_from_sip(struct message *message, const struct sip_received *received);
struct refusal referral_from_sip(struct message *refer, const struct sip_received *received);
enum answer_mode answer_mode_from_sip(const char *value);
/* The gr parameter of one of our session identities. False, and no change, for any other URI. */
bool session_from_sip(struct session_token *out, const char *uri);
/* NULL for what could not safely be written into a header again. */
const char *uri_from_sip(struct message *message, const char *text);
