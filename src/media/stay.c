#include "stay.h"

#include <stdlib.h>

#include "mcptt/base/macros.h"

struct stay *stay_new(struct berth *berth, struct worker *worker, const struct route *client)
{
	struct stay *stay = calloc(1, sizeof(*stay));

	if (!stay)
		return NULL;
	stay->berth = berth;
	stay->worker = worker;
	stay->begun = port_clock();
	stay->client = *client;
	LIST_INIT(&stay->parties);
	STAILQ_INIT(&stay->dispatches);
	stay->hold = hold_new();
	if (!stay->hold) {
		stay_free(stay);
		return NULL;
	}
	return stay;
}

void stay_free(struct stay *stay)
{
	if (stay)
		free(stay->hold);
	free(stay);
}

void stay_direct(struct stay *stay, struct party *party)
{
	if (party->docking == DOCKING_CLIENT && party->connected) {
		route_follow(&party->route, &stay->client);
		if (stay->has_berth)
			latch_copy(&party->latches, &stay->berth->latches);
	} else if (party->docking == DOCKING_BESIDE && party->connected && stay->has_berth) {
		for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
			stay->berth->other_side[stream] = party->route.from[stream];
	}
}

void stay_follow_client(struct stay *stay)
{
	struct party *party;

	LIST_FOREACH (party, &stay->parties, stay_link) {
		if (party->docking == DOCKING_CLIENT) {
			stay_direct(stay, party);
			party_readdress(party);
		}
	}
}

void stay_connect(struct stay *stay, const struct route *client)
{
	stay->client = *client;
	if (stay->has_berth)
		berth_connect(stay->berth, client);
	else
		stay->client_is_new = true;
	stay_follow_client(stay);
}

void stay_send(struct stay *stay, struct dispatch *dispatch)
{
	if (!stay->has_berth) {
		STAILQ_INSERT_TAIL(&stay->dispatches, dispatch, link);
		return;
	}
	berth_send(stay->berth, dispatch->bytes, dispatch->length);
	free(dispatch);
}

static void lend_ports(struct stay *stay, struct party *party)
{
	struct port *const *ports = stay->berth->ports;

	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		if (!ports[stream]->hub)
			port_join(ports[stream], stay->hub);
	stay_direct(stay, party);
	party_borrow_ports(party, ports);
}

void stay_add(struct stay *stay, struct party *party)
{
	stay->hub = party->hub;
	party->stay = stay;
	LIST_INSERT_HEAD(&stay->parties, party, stay_link);
	if (stay->has_berth) {
		lend_ports(stay, party);
	} else if (party->docking == DOCKING_CLIENT) {
		stay->hold->length = 0;
		party->hold = stay->hold;
	}
}

void stay_remove(struct party *party)
{
	LIST_REMOVE(party, stay_link);
	party->stay = NULL;
	party_return_ports(party);
}

static void clear(struct command *command)
{
	struct stay *stay = CONTAINER_OF(command, struct stay, clear);

	while (!LIST_EMPTY(&stay->parties))
		stay_remove(LIST_FIRST(&stay->parties));
	for (enum stream stream = 0; stay->has_berth && stream < STREAM_COUNT; stream++)
		port_leave(stay->berth->ports[stream]);
	stay->hub = NULL;
}

static void arrive(struct command *command);

static void hand_over(void *worker, void *subject)
{
	struct stay *next = subject;

	(void)worker;
	worker_post_now(next->worker, &next->arrive, arrive);
}

/* What waits in the outbox is sent before the next worker can send anything. */
static void depart(struct stay *stay)
{
	berth_unwatch(stay->berth);
	if (stay->next)
		outbox_then(&stay->worker->outbox, hand_over, stay->next);
	worker_reply(stay->worker, &stay->leave, stay->left);
}

/* Connect goes first, then the floor messages that have waited, then the speech. */
static void arrive(struct command *command)
{
	struct stay *stay = CONTAINER_OF(command, struct stay, arrive);
	struct dispatch *dispatch;
	struct party *party;

	stay->has_berth = true;
	berth_watch(stay->berth, stay);
	if (stay->client_is_new)
		berth_connect(stay->berth, &stay->client);
	while ((dispatch = STAILQ_FIRST(&stay->dispatches))) {
		STAILQ_REMOVE_HEAD(&stay->dispatches, link);
		stay_send(stay, dispatch);
	}
	LIST_FOREACH (party, &stay->parties, stay_link)
		lend_ports(stay, party);
	free(stay->hold);
	stay->hold = NULL;
	if (stay->is_leaving)
		depart(stay);
}

static void leave(struct command *command)
{
	struct stay *stay = CONTAINER_OF(command, struct stay, leave);

	stay->is_leaving = true;
	if (stay->has_berth)
		depart(stay);
}

void stay_post_arrive(struct stay *stay)
{
	worker_post(stay->worker, &stay->arrive, arrive);
}

void stay_post_clear(struct stay *stay)
{
	worker_post(stay->worker, &stay->clear, clear);
}

void stay_post_leave(struct stay *stay, struct stay *next, command_action *left)
{
	stay->next = next;
	stay->left = left;
	worker_post(stay->worker, &stay->leave, leave);
}
