/*
 * Affiliating to the account's groups (TS 24.379 9.2.1.2). The 200 to the PUBLISH means only that
 * it was received, so the first time a subscription (9.2.1.3) waits for what became of each group.
 */
#pragma once

#include "mcptt/sip/subscription.h"
#include "publication.h"

struct affiliation {
	struct agent *agent;
	struct publication publication;
	struct sip_subscriber *subscriber;
	struct timer patience;
	bool concluded;
};

void affiliation_init(struct affiliation *affiliation, struct agent *agent);
/* Safe on a zeroed one, and twice. */
void affiliation_free(struct affiliation *affiliation);
/* The first time, it ends in agent_signed_on() or agent_fail(). */
void affiliation_publish(struct affiliation *affiliation);
