/* The groups that are made at run time. */
#pragma once

#include "mcptt/focus/group_state.h"

/* The preconfigured group that gives a regroup its settings; NULL if there is none that can. */
const struct group *regroup_model(const struct focus *focus, const struct regroup *regroup);
/* Without a model it has the default settings. NULL if memory ran out, like the next two. */
struct group *regroup_derive(const struct focus *focus, const struct regroup *regroup);
/* `origin` is the notice of its creation, and is taken over. It may be NULL. */
struct group_state *regroup_adopt(struct focus *focus, const struct message *origin);

/*
 * A group of the members that a partner has handed over to our controlling function. Nobody finds
 * it by name. It is retired from the start, so it lasts only if it gets a call at once.
 */
struct group_state *stand_in_adopt(struct focus *focus, const char *id,
                                   const struct resource_list *users);
