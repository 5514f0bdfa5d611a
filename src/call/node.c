#include "mcptt/call/node.h"

void node_provide(struct node *node, enum function function, function_entry *entry, void *role)
{
	node->functions[function].entry = entry;
	node->functions[function].role = role;
}

void node_hand_over(const struct node *node, enum function function, struct leg *leg,
                    const struct message *request)
{
	node->functions[function].entry(node->functions[function].role, leg, request);
}
