/* Who is affiliated to the groups that this server owns (TS 24.379 9.2.2.3). */
#pragma once

#include "mcptt/focus/focus.h"

/* 6.3.6. With no `client_id`, at any client. */
bool affiliation_holds(const struct focus *focus, const struct member *member,
                       const char *client_id);
size_t affiliation_count(const struct focus *focus, const struct group *group);

/* 9.2.2.3.7: by a request that implies it. `client_id` may be NULL. */
void affiliation_imply(struct focus *focus, const struct group *group, const struct member *member,
                       const char *client_id);

/* A participating function's PUBLISH and SUBSCRIBE. */
void affiliation_publish(struct focus *focus, struct leg *leg, const struct message *request);
void affiliation_subscribe(struct focus *focus, struct leg *leg, const struct message *request);
/* The group is about to be freed. */
void affiliation_forget_group(struct focus *focus, const struct group *group);
/* After the last subscription has ended. */
void affiliation_forget_all(struct focus *focus);
