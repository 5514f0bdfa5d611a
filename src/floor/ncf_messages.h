/* The messages that a non-controlling function passes on (TS 24.380 6.5.4). */
#pragma once

#include "messages.h"

/* The member that has this temporary identifier, or NULL. */
struct requester *ncf_find_member(const struct floor_server *server, uint32_t reference);

/* To the superior, with Track Info that names the member. */
void ncf_send_request(struct requester *from);
/* Floor Release or Floor Queue Position Request. */
void ncf_send_up(struct requester *from, enum mcpt_type type);
void ncf_pass_up(struct requester *from, const struct floor_message *message);
/* For a grant or a revoke that is of no member; `track` is the one that it came with. */
void ncf_give_back(const struct floor_server *server, const struct track *track);

/* A message of the superior as members get it: renumbered, and with `track` for its Track Info. */
void ncf_compose_copy(struct outgoing *copy, struct floor_server *server,
                      const struct floor_message *message, const struct track *track);
void ncf_pass_down(const struct requester *to, const struct floor_message *message);
