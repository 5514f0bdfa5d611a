#include "mcptt/call/forward.h"

#include <stdlib.h>

#include "mcptt/call/records.h"

struct end {
	struct fork *fork;
	struct leg *leg;
};

struct fork {
	struct node *node;
	struct stored stored;
	bool lasting; /* else it is a subscription that a function of ours makes anew */
	struct end trunk;
	struct end *chosen;
	const struct message *best_refusal;
	size_t open;
	size_t count;
	struct end branches[];
};

static const struct stored_kind kind;

/* The leg at the other side of the fork. Only the trunk and the chosen branch have one. */
static struct leg *across(const struct end *end)
{
	return end == &end->fork->trunk ? end->fork->chosen->leg : end->fork->trunk.leg;
}

static void close_branches(struct fork *fork, const struct end *except,
                           const struct message *reason)
{
	for (size_t i = 0; i < fork->count; i++) {
		if (&fork->branches[i] != except) {
			leg_close(fork->branches[i].leg, message_ref(reason));
			fork->branches[i].leg = NULL;
		}
	}
}

static void finish(struct fork *fork, const struct message *reason)
{
	close_branches(fork, NULL, reason);
	leg_close(fork->trunk.leg, message_ref(reason));
	message_unref(fork->best_refusal);
	stored_forget(&fork->stored);
	free(fork);
}

static void progress(void *owner, const struct message *response)
{
	leg_progress(across(owner), message_ref(response));
}

static void answered(void *owner, const struct message *answer)
{
	struct end *branch = owner;
	struct message *reason = message_refusal(487, NULL, "answered elsewhere");

	if (reason)
		reason->answered_elsewhere = true;
	branch->fork->chosen = branch;
	close_branches(branch->fork, branch, reason);
	message_unref(reason);
	leg_answer(across(branch), message_ref(answer));
	if (branch->fork->lasting)
		stored_keep(&branch->fork->stored, branch->fork->node->store, &kind);
}

static void confirmed(void *owner)
{
	leg_confirm(across(owner));
}

static void notified(void *owner, const struct message *state)
{
	leg_notify(across(owner), message_ref(state));
}

static void modify(void *owner, const struct message *offer)
{
	leg_modify(across(owner), message_ref(offer));
}

static void modified(void *owner, const struct message *reply)
{
	leg_reply(across(owner), message_ref(reply));
}

/* RFC 3261 16.7: a client that said no tells more than one that could not be reached. */
static bool tells_more(const struct message *refusal, const struct message *than)
{
	return !than || (refusal->origin.flow &&
	                 (!than->origin.flow || refusal->status / 100 < than->status / 100));
}

static void closed(void *owner, const struct message *reason)
{
	struct end *end = owner;
	struct fork *fork = end->fork;

	end->leg = NULL;
	if (end == &fork->trunk || end == fork->chosen || reason->status < 300 ||
	    reason->status >= 600) {
		finish(fork, reason);
		return;
	}
	if (tells_more(reason, fork->best_refusal))
		message_keep(&fork->best_refusal, reason);
	if (--fork->open == 0)
		finish(fork, fork->best_refusal);
}

static const struct leg_events events = {
	.progress = progress,
	.answered = answered,
	.confirmed = confirmed,
	.notified = notified,
	.modify = modify,
	.modified = modified,
	.closed = closed,
};

void forward(struct node *node, struct leg *leg, struct message *request,
             const struct route *routes, size_t count)
{
	struct fork *fork = request && !request->arena.failed
	                            ? calloc(1, sizeof(*fork) + count * sizeof(struct end))
	                            : NULL;

	if (!fork) {
		leg_close(leg, NULL);
		message_unref(request);
		return;
	}
	fork->trunk = (struct end){ fork, leg };
	fork->node = node;
	fork->lasting = request->method == METHOD_INVITE || request->sip_call_id;
	fork->count = count;
	leg_accept(leg, &events, &fork->trunk);
	for (size_t i = 0; i < count; i++) {
		struct end *branch = &fork->branches[i];

		*branch =
			(struct end){ fork, route_open(node, &routes[i], 1, message_derive(request),
			                               &events, branch) };
		fork->open += branch->leg != NULL;
	}
	message_unref(request);
	if (fork->open == 0)
		finish(fork, NULL);
}

void forward_to_branches(void *role, struct leg *leg, const struct message *request)
{
	forward(role, leg, message_derive(request), request->branches, request->branch_count);
}

static void describe(struct fork *fork, struct record *record)
{
	record_leg(record, "trunk", fork->node, &fork->trunk.leg, &events, &fork->trunk);
	record_leg(record, "branch", fork->node, &fork->chosen->leg, &events, fork->chosen);
}

static void save(struct stored *stored, struct record *record)
{
	describe(CONTAINER_OF(stored, struct fork, stored), record);
}

static void restore(void *node, struct record *record)
{
	struct fork *fork = calloc(1, sizeof(*fork) + sizeof(struct end));

	if (!fork) {
		record_fail(record, "out of memory");
		return;
	}
	fork->node = node;
	fork->count = 1;
	fork->chosen = fork->branches;
	fork->trunk.fork = fork->chosen->fork = fork;
	describe(fork, record);
	if (!fork->trunk.leg || !fork->chosen->leg)
		record_fail(record, "it lacks a leg");
	if (record_failed(record))
		finish(fork, NULL);
	else
		stored_adopt(&fork->stored, record);
}

static const struct stored_kind kind = { "fork", save, restore };

void forward_restore(struct node *node)
{
	store_restore(node->store, &kind, node);
}
