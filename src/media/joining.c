/* What call control tells the floor control server about an endpoint. */
#include <errno.h>
#include <stdlib.h>

#include "mcptt/base/macros.h"
#include "signalling.h"

struct join_command {
	struct command command;
	struct bridge *bridge;
	struct party *party;
	struct floor_member member;
	struct floor_participant *participant; /* NULL if it has joined already */
	struct floor_reported_talker talker;   /* the reply to a superior's join */
};

struct report_command {
	struct command command;
	struct party *party;
	struct floor_reported_talker talker;
};

static void report_merge(struct command *command)
{
	struct join_command *order = CONTAINER_OF(command, struct join_command, command);
	const struct bridge *bridge = order->bridge;

	if (!bridge->closed && bridge->settings.merged)
		bridge->settings.merged(bridge->settings.owner, &order->talker);
	free(order);
}

static void join_on_worker(struct command *command)
{
	struct join_command *order = CONTAINER_OF(command, struct join_command, command);

	party_join(order->party, order->participant, &order->member, &order->talker);
	if (order->member.superior && !order->party->hub->suspended)
		worker_reply(order->party->hub->worker, command, report_merge);
	else
		free(order);
}

static void update_on_worker(struct command *command)
{
	struct join_command *order = CONTAINER_OF(command, struct join_command, command);

	party_update(order->party, &order->member);
	free(order);
}

static int prepare_join(struct join_command *order)
{
	struct recipient *owner = &order->party->recipient;

	if (order->member.constituent || order->member.superior)
		return floor_peer_new(&order->participant, owner);
	return floor_participant_new(&order->participant, owner);
}

/* A restored endpoint brings its own. */
static uint32_t serial_of(struct endpoint *endpoint)
{
	struct bridge *bridge = endpoint->bridge;

	if (!endpoint->serial)
		endpoint->serial = bridge->last_serial + 1;
	if (endpoint->serial > bridge->last_serial)
		bridge->last_serial = endpoint->serial;
	return endpoint->serial;
}

int endpoint_join(struct endpoint *endpoint, const struct floor_member *member)
{
	struct bridge *bridge = endpoint->bridge;
	bool merges = member->superior && !endpoint->joined;

	if (!endpoint->connected || !bridge->floor || (member->superior && member->constituent))
		return -EINVAL;
	if (merges && bridge->superior)
		return -EBUSY;

	struct join_command *order = malloc(sizeof(*order));
	if (!order)
		return -ENOMEM;
	*order = (struct join_command){ .bridge = bridge,
		                        .party = &endpoint->party,
		                        .member = *member };
	if (!endpoint->joined && prepare_join(order) != 0) {
		free(order);
		return -ENOMEM;
	}
	order->member.serial = serial_of(endpoint);
	if (endpoint->memo) {
		endpoint->memo->member = order->member;
		endpoint_touch(endpoint);
	}
	bridge_post(bridge, &order->command, endpoint->joined ? update_on_worker : join_on_worker);
	endpoint->joined = true;
	if (merges)
		bridge->superior = endpoint;
	return 0;
}

static void report_on_worker(struct command *command)
{
	struct report_command *order = CONTAINER_OF(command, struct report_command, command);
	uint64_t now = loop_now();

	floor_report_talker(order->party->participant, &order->talker, now);
	hub_follow_floor(order->party->hub, now);
	free(order);
}

int endpoint_report_talker(struct endpoint *endpoint, const struct floor_reported_talker *talker)
{
	if (!endpoint->joined)
		return -EINVAL;

	struct report_command *order = malloc(sizeof(*order));
	if (!order)
		return -ENOMEM;
	*order = (struct report_command){ .party = &endpoint->party, .talker = *talker };
	bridge_post(endpoint->bridge, &order->command, report_on_worker);
	return 0;
}
