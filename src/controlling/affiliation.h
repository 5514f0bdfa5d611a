/* Who is affiliated to the groups that this server owns (TS 24.379 9.2.2.3). */
#pragma once

#include "role.h"

/* 6.3.6. With no `client_id`, at any client. */
bool affiliation_holds(const struct controlling *role, const struct member *member,
                       const char *client_id);
size_t affiliation_count(const struct controlling *role, const struct group *group);

/* 9.2.2.3.7: by a request that implies it. `client_id` may be NULL. */
void affiliation_imply(struct controlling *role, const struct group *group,
                       const struct member *member, const char *client_id);

/* A participating function's PUBLISH and SUBSCRIBE. */
void affiliation_publish(struct controlling *role, struct leg *leg, const struct message *request);
void affiliation_subscribe(struct controlling *role, struct leg *leg,
                           const struct message *request);
/* After the last subscription has ended. */
void affiliation_forget_all(struct controlling *role);
