/* What one participant may do about the requests and grants of others. */
#pragma once

#include "state.h"

/* Queued Floor Requests, TS 24.380 6.3.4.4.13. */
void moderation_cancel_queued(struct requester *from, const struct floor_message *message,
                              const struct track *track);
/* Whether such a message would cancel its sender's own request. */
bool moderation_cancels_own(const struct requester *from, const struct floor_message *message);
/* Floor Revoke Request, 6.3.4.4.16. */
void moderation_revoke(struct requester *from, const struct floor_message *message);
