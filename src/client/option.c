#include "option.h"

#include <stdio.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/directory/duration.h"

const struct option_spec *option_find(const struct option_spec *table, const char *name)
{
	for (; table && table->name; table++) {
		if (str_equal(table->name, name))
			return table;
	}
	return NULL;
}

/* 192.0.2.1, 192.0.2.1:5060, ::1, [::1] or [::1]:5060 */
static bool read_address(struct address *out, const char *text)
{
	const char *colon = strrchr(text, ':');
	struct address_text host;
	uint32_t port;

	if (address_parse(out, text, 0))
		return true;
	if (!colon || (size_t)(colon - text) >= sizeof(host.text) ||
	    !str_to_u32(colon + 1, strlen(colon + 1), UINT16_MAX, &port))
		return false;
	snprintf(host.text, sizeof(host.text), "%.*s", (int)(colon - text), text);
	return address_parse(out, host.text, (uint16_t)port);
}

static bool read_choice(uint32_t *out, const char *words, const char *text)
{
	for (*out = 1; *words; ++*out) {
		size_t length = strcspn(words, "|");

		if (length == strlen(text) && strncmp(words, text, length) == 0)
			return true;
		words += length + (words[length] == '|');
	}
	return false;
}

static enum outcome append(struct string_list *list, const char *value, struct arena *arena)
{
	return string_list_append(list, value, arena) ? OUTCOME_SUCCESS
	                                              : complain(OUTCOME_FAILURE, "out of memory");
}

static enum outcome expect(bool valid, const struct option_spec *option, const char *what)
{
	return valid ? OUTCOME_SUCCESS
	             : complain(OUTCOME_USAGE, "--%s takes %s", option->name, what);
}

static enum outcome take_number(const struct option_spec *option, const char *value, uint32_t *out)
{
	if (str_to_u32(value, strlen(value), option->most, out) && *out >= option->least)
		return OUTCOME_SUCCESS;
	return complain(OUTCOME_USAGE, "--%s takes a number from %u to %u", option->name,
	                option->least, option->most);
}

enum outcome option_take(const struct option_spec *option, const char *value, void *settings,
                         struct arena *arena)
{
	void *field = (char *)settings + option->offset;

	switch (option->kind) {
	case OPTION_FLAG:
		*(bool *)field = true;
		break;
	case OPTION_TEXT:
		*(const char **)field = value;
		break;
	case OPTION_LIST:
		return append(field, value, arena);
	case OPTION_NUMBER:
		return take_number(option, value, field);
	case OPTION_DURATION:
		return expect(duration_parse(field, value), option,
		              "a duration such as 500ms, 30s or 5m");
	case OPTION_ADDRESS:
		return expect(read_address(field, value), option,
		              "a numeric address such as 192.0.2.1:5060 or [2001:db8::1]:5060");
	case OPTION_CHOICE:
		return expect(read_choice(field, option->value, value), option, option->value);
	}
	return OUTCOME_SUCCESS;
}

bool string_list_append(struct string_list *list, const char *string, struct arena *arena)
{
	/* The room doubles whenever the count has reached a power of two. */
	if ((list->count & (list->count - 1)) == 0) {
		const char **items = arena_alloc(arena, (2 * list->count + 1) * sizeof(*items));

		if (!items)
			return false;
		for (size_t i = 0; i < list->count; i++)
			items[i] = list->items[i];
		list->items = items;
	}
	list->items[list->count++] = string;
	return true;
}
