#include "mcptt/focus/focus.h"

#include <errno.h>
#include <stdlib.h>

#include "mcptt/focus/notice.h"
#include "mcptt/focus/records.h"
#include "overview.h"
#include "reload.h"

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
	task_init(&focus->revision, node->loop, revise_groups, focus);
	node_follow_directory(node, reload_groups, focus);
	overview_add_groups(focus);
	*out = focus;
	return 0;
}

void focus_restore(struct focus *focus)
{
	/* First in the queue, so that no event finds a call half resumed. */
	task_queue(&focus->revision);
	group_states_restore(focus);
	affiliations_restore(focus);
	group_calls_restore(focus);
}

void focus_shut_down(struct focus *focus)
{
	if (!focus)
		return;
	focus->shut_down = true;
	notices_free(focus, NULL);
}

void focus_free(struct focus *focus)
{
	if (!focus)
		return;
	task_cancel(&focus->revision);
	while (!LIST_EMPTY(&focus->sessions)) /* restored by a start that has then failed */
		session_free(LIST_FIRST(&focus->sessions), NULL);
	notices_free(focus, NULL);
	group_states_free(focus);
	free(focus);
}
