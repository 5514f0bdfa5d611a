/* A user agent's side of digest authentication (RFC 3261 22.2 and 22.3, RFC 8760). */
#pragma once

#include "mcptt/sip/user_agent.h"
#include "sofia.h"

/* These three accept NULL. */
struct sip_login *login_ref(struct sip_login *login);
const char *login_contact_user(const struct sip_login *login);
/* Answers the challenges that are known, in a request that is otherwise complete. */
int login_authorize(struct sip_login *login, msg_t *request);
/*
 * Takes the challenge of a 401 or 407. Returns the request to try again, still without Via, CSeq
 * and credentials, or NULL if that would not help.
 */
msg_t *login_take_challenge(struct sip_login *login, msg_t *request, const sip_t *response);
