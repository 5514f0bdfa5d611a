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

void node_follow_directory(struct node *node, directory_follower *follow, void *owner)
{
	node->followers[node->follower_count].follow = follow;
	node->followers[node->follower_count].owner = owner;
	node->follower_count++;
}

const struct directory *node_swap_directory(struct node *node, const struct directory *directory)
{
	const struct directory *old = node->directory;

	node->directory = directory;
	for (size_t i = 0; i < node->follower_count; i++)
		node->followers[i].follow(node->followers[i].owner, old);
	return old;
}
