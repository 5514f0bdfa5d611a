#include "mcptt/call/node.h"

void node_provide(struct node *node, enum function function, function_entry *entry, void *role)
{
	node->functions[function].entry = entry;
	node->functions[function].role = role;
}
