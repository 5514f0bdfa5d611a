/* Who takes part in a load run: read from a server's file, or written into a new one. */
#pragma once

#include "load_team.h"

/* A zeroed one may be freed. */
struct load_plan {
	struct load_user *users; /* team by team */
	size_t user_count;
	struct load_team *teams;
	size_t team_count;
};

struct load_population {
	uint32_t users, groups, pairs;
	struct address admin; /* "none": no such element */
};

/*
 * Each prearranged group is a team of those members who are in no earlier one; the other users pair
 * off. Of every `parts` teams only number `part`, counted from 1, is kept. -ENOMEM.
 */
int load_plan_read(struct load_plan *out, const struct directory *directory,
                   struct load_field *field, uint32_t part, uint32_t parts);
void load_plan_free(struct load_plan *plan);

/* It has complained if it fails. */
enum outcome load_plan_write(const char *path, const struct load_population *population,
                             const struct options *options);
