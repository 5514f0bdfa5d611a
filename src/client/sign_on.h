/* Registration, service authorisation, settings and affiliation, in that order; and their end. */
#pragma once

#include "affiliation.h"
#include "mcptt/sip/registrant.h"

struct sign_on {
	struct agent *agent;
	struct task begin;
	struct sip_registrant *registrant;
	struct publication settings;
	struct affiliation affiliation;
};

/* Ends in agent_signed_on() or agent_fail(), from the loop. */
int sign_on_start(struct sign_on *sign_on, struct agent *agent);
/* Ends in agent_signed_off(). */
void sign_on_undo(struct sign_on *sign_on);
/* Safe on a zeroed one. */
void sign_on_free(struct sign_on *sign_on);
/* The Route of our requests, or NULL. */
const char *sign_on_route(const struct sign_on *sign_on);
