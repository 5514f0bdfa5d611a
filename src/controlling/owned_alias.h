/* Who holds the functional aliases that this server owns (TS 24.379 9A.2.2.3). */
#pragma once

#include "role.h"

/* Each accepts the leg unless it gives a refusal. */
struct refusal owned_alias_publish(struct controlling *role, const struct alias *alias,
                                   struct leg *leg, const struct message *request);
struct refusal owned_alias_subscribe(struct controlling *role, const struct alias *alias,
                                     struct leg *leg, const struct message *request);

bool owned_alias_is_held_by(const struct controlling *role, const struct alias *alias,
                            const char *user_id);
void owned_aliases_free(struct controlling *role);
