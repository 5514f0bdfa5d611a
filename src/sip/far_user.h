/* The far ends of one user, so that they can follow it to another flow. */
#pragma once

#include "far_end.h"
#include "mcptt/base/table.h"

/* It is named by its ID alone, and so outlives any directory. */
struct far_user {
	UT_hash_handle hh;
	LIST_HEAD(, far_end) ends;
	char id[];
};

/* Makes the far end that user's. Accepts a NULL ID. */
int far_user_join(struct far_end *far, const char *user_id);
void far_user_leave(struct far_end *far);
/* NULL for a peer, and for a user who is no longer configured. */
const struct user *far_user_of(const struct far_end *far);
/* For an admitted REGISTER: it may show that a client is back where it was before the restart. */
void far_user_note_registration(const struct sip_received *request);
/* Those who are still away are waited for no longer. */
void far_user_stop_waiting(struct sip_stack *stack);
