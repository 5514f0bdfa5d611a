#include "mcptt/focus/focus.h"

#include <errno.h>
#include <stdlib.h>

#include "mcptt/focus/affiliation.h"
#include "mcptt/focus/group_state.h"
#include "mcptt/focus/notice.h"

const char *focus_psi(const struct focus *focus)
{
	return focus->node->directory->controlling.psis.items[0];
}

int focus_start(struct focus **out, struct node *node)
{
	struct focus *focus = calloc(1, sizeof(*focus));

	if (!focus)
		return -ENOMEM;
	focus->node = node;
	*out = focus;
	return 0;
}

void focus_shut_down(struct focus *focus)
{
	if (!focus)
		return;
	focus->shut_down = true;
	notices_free(focus);
}

void focus_free(struct focus *focus)
{
	if (!focus)
		return;
	affiliation_forget_all(focus);
	group_states_free(focus);
	free(focus);
}
