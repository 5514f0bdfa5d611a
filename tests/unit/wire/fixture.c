#include "fixture.h"

#include <stdlib.h>

int new_arena(void **state)
{
	*state = calloc(1, sizeof(struct arena));
	return *state ? 0 : -1;
}

int free_arena(void **state)
{
	arena_free(*state);
	free(*state);
	return 0;
}

const char *finish(struct arena *arena, struct text *text)
{
	const char *string = arena_copy(arena, text->data, text->length);

	assert_false(text->failed);
	assert_non_null(string);
	text_free(text);
	return string;
}

const char *repeat(struct arena *arena, const char *head, const char *middle, size_t count,
                   const char *tail)
{
	size_t mark = strcspn(middle, "#");
	struct text text = { 0 };

	text_add(&text, head);
	for (size_t i = 0; i < count; i++) {
		text_append(&text, middle, mark);
		if (middle[mark])
			text_printf(&text, "%zu%s", i, middle + mark + 1);
	}
	text_add(&text, tail);
	return finish(arena, &text);
}

void assert_contains(const char *text, const char *part)
{
	if (!text || !strstr(text, part))
		fail_msg("'%s' is not in '%s'", part, text ? text : "");
}

void assert_refused(int err, const char *why, const char *cause)
{
	assert_contains(why, cause);
	assert_int_equal(err, -EBADMSG);
	assert_null(strpbrk(why, "\"\\\r\n"));
}

struct sdp *parse_sdp(struct arena *arena, const char *text)
{
	struct sdp *sdp = NULL;
	const char *why = "";

	if (sdp_parse(&sdp, arena, text, strlen(text), &why) != 0)
		fail_msg("%s: %s", why, text);
	return sdp;
}

const char *print_sdp(const struct sdp *sdp)
{
	struct sdp_origin origin = { .session_id = 7, .version = 8 };
	struct text text = { 0 };

	assert_true(address_parse(&origin.address, "192.0.2.9", 0));
	sdp_print(&text, sdp, &origin);
	return finish(sdp->arena, &text);
}
