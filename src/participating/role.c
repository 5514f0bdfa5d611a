#include "role.h"

#include <errno.h>
#include <stdlib.h>

int participating_start(struct participating **out, struct node *node)
{
	struct participating *role = calloc(1, sizeof(*role));

	if (!role)
		return -ENOMEM;
	role->node = node;
	node_provide(node, FUNCTION_ORIGINATING, originating_take, role);
	node_provide(node, FUNCTION_TERMINATING, terminating_take, role);
	*out = role;
	return 0;
}

void participating_free(struct participating *participating)
{
	free(participating);
}

unsigned participating_streams(const struct participating *role)
{
	return ENDPOINT_CONTROL |
	       (role->node->directory->participating.anchor_speech ? ENDPOINT_SPEECH : 0);
}
