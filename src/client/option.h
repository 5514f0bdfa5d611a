/* The options that all commands take, and reading the value of any option. */
#pragma once

#include "mcptt/base/arena.h"
#include "mcptt/client/command.h"

struct option_group {
	const char *title;
	const struct option_spec *options;
};

/* They set a struct options. The last is zeroed. */
extern const struct option_group common_options[];

/* NULL if the table, which may be NULL, lacks it. */
const struct option_spec *option_find(const struct option_spec *table, const char *name);
/* Sets its field of `settings`, or complains. */
enum outcome option_take(const struct option_spec *option, const char *value, void *settings,
                         struct arena *arena);
/* Complains of what cannot be, though each option alone could. */
enum outcome options_check(const struct options *options);
/* For a list that began empty. False without memory. */
bool string_list_append(struct string_list *list, const char *string, struct arena *arena);
