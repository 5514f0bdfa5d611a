/* MESSAGE requests that tell members of alerts and emergencies (TS 24.379 6.3.3.1.11). */
#pragma once

#include "group_state.h"

enum audience {
	AUDIENCE_AFFILIATED,
	AUDIENCE_OUTSIDE_THE_CALL, /* of those, the ones that no re-INVITE will tell */
};

/* What a notice about that request says: its sender, and its location. NULL if memory ran out. */
struct message *notice_about(const struct group_state *state, const struct message *request);
/* Each takes over `content`. Nobody waits for the responses. */
void notice_send_to(struct controlling *role, const struct member *member, struct message *content);
void notice_send(struct group_state *state, enum audience audience, const struct member *except,
                 struct message *content);
/* Drops what has not been sent. */
void notices_free(struct controlling *role);
