/* Bringing the groups and their calls into line with another configuration. */
#pragma once

#include "mcptt/focus/focus.h"

/* Points everything into the new directory, and removes what has no place in it. */
directory_follower reload_groups;
/*
 * The task that follows a reload or a restart, once the other functions are ready: tells, invites
 * and releases.
 */
void revise_groups(void *owner);
