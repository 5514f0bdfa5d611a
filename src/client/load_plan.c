#include "load_plan.h"

#include <errno.h>
#include <stdlib.h>

struct candidate {
	const struct user *user;
	bool taken;
};

struct planner {
	struct load_plan *plan;
	const struct directory *directory;
	struct load_field *field;
	struct candidate *candidates; /* in order of address */
	size_t drafted;               /* users after the plan's last, who may become a team */
	size_t formed;                /* teams, with those of other parts */
	uint32_t part, parts;
};

static int compare(const void *a, const void *b)
{
	uintptr_t first = (uintptr_t)((const struct candidate *)a)->user;
	uintptr_t second = (uintptr_t)((const struct candidate *)b)->user;

	return (first > second) - (first < second);
}

static struct candidate *find(const struct planner *planner, const char *id)
{
	const struct candidate key = { .user = directory_user(planner->directory, id) };

	return bsearch(&key, planner->candidates, planner->directory->user_count, sizeof(key),
	               compare);
}

/* A user with a fixed contact is called there, and not where this process listens. */
static void draft(struct planner *planner, const char *id)
{
	struct candidate *candidate = find(planner, id);

	if (!candidate || candidate->taken || candidate->user->contact || candidate->user->disabled)
		return;
	candidate->taken = true;
	planner->plan->users[planner->plan->user_count + planner->drafted++].id =
		candidate->user->id;
}

static void form_team(struct planner *planner, const char *group)
{
	struct load_plan *plan = planner->plan;
	struct load_user *users = &plan->users[plan->user_count];
	size_t count = planner->drafted;

	planner->drafted = 0;
	if (count == 1)
		find(planner, users->id)->taken = false;
	if (count < 2 || planner->formed++ % planner->parts != planner->part - 1)
		return;

	struct load_team *team = &plan->teams[plan->team_count++];

	*team = (struct load_team){
		.field = planner->field, .group = group, .users = users, .count = count
	};
	for (size_t i = 0; i < count; i++)
		users[i].team = team;
	plan->user_count += count;
	planner->field->tally.users += count;
	++*(group ? &planner->field->tally.groups : &planner->field->tally.pairs);
}

static void form_teams(struct planner *planner)
{
	const struct directory *directory = planner->directory;

	for (size_t i = 0; i < directory->group_count; i++) {
		const struct group *group = directory_group_at(directory, i);

		if (group->type != GROUP_PREARRANGED || group->disabled ||
		    group->preconfigured_only)
			continue;
		for (size_t k = 0; k < group->member_count; k++)
			if (!group->members[k].receive_only)
				draft(planner, group->members[k].id);
		form_team(planner, group->id);
	}
	for (size_t i = 0; i < directory->user_count; i++) {
		draft(planner, directory_user_at(directory, i)->id);
		if (planner->drafted == 2)
			form_team(planner, NULL);
	}
}

int load_plan_read(struct load_plan *out, const struct directory *directory,
                   struct load_field *field, uint32_t part, uint32_t parts)
{
	size_t count = directory->user_count;
	struct planner planner = {
		.plan = out,
		.directory = directory,
		.field = field,
		.candidates = calloc(count + 1, sizeof(*planner.candidates)),
		.part = part,
		.parts = parts,
	};

	*out = (struct load_plan){ .users = calloc(count + 1, sizeof(*out->users)),
		                   .teams = calloc(count / 2 + 1, sizeof(*out->teams)) };

	bool has_memory = planner.candidates && out->users && out->teams;

	if (has_memory) {
		for (size_t i = 0; i < count; i++)
			planner.candidates[i].user = directory_user_at(directory, i);
		qsort(planner.candidates, count, sizeof(*planner.candidates), compare);
		form_teams(&planner);
	}
	free(planner.candidates);
	return has_memory ? 0 : -ENOMEM;
}

void load_plan_free(struct load_plan *plan)
{
	for (size_t i = 0; i < plan->team_count; i++)
		load_team_close(&plan->teams[i]);
	free(plan->teams);
	free(plan->users);
}
