#include "far_user.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "flow.h"

struct flow {
	struct local_end local;
	struct address remote;
};

static struct far_user *find(const struct sip_stack *stack, const char *id)
{
	struct far_user *user;

	HASH_FIND_STR(stack->far_users, id, user);
	return user;
}

static struct far_user *add(struct sip_stack *stack, const char *id)
{
	size_t length = strlen(id);
	struct far_user *user = calloc(1, sizeof(*user) + length + 1);

	if (!user)
		return NULL;
	memcpy(user->id, id, length + 1);
	HASH_ADD_KEYPTR(hh, stack->far_users, user->id, length, user);
	if (table_added(user->hh))
		return user;
	free(user);
	return NULL;
}

int far_user_join(struct far_end *far, const char *user_id)
{
	if (!user_id)
		return 0;
	far->user = find(far->stack, user_id);
	if (!far->user)
		far->user = add(far->stack, user_id);
	if (!far->user)
		return -ENOMEM;
	LIST_INSERT_HEAD(&far->user->ends, far, of_user);
	return 0;
}

void far_user_leave(struct far_end *far)
{
	if (!far->user)
		return;
	LIST_REMOVE(far, of_user);
	if (LIST_EMPTY(&far->user->ends)) {
		HASH_DEL(far->stack->far_users, far->user);
		free(far->user);
	}
	far->user = NULL;
}

const struct user *far_user_of(const struct far_end *far)
{
	return far->user ? directory_user(far->stack->directory, far->user->id) : NULL;
}

static struct far_end *first_end(const struct sip_stack *stack, const struct user *user)
{
	const struct far_user *known = user ? find(stack, user->id) : NULL;

	return known ? LIST_FIRST(&known->ends) : NULL;
}

static bool is_at(const struct far_end *far, struct local_end local)
{
	return far->flow_only && far->local.listener == local.listener &&
	       far->local.transport == local.transport;
}

/* A client that has registered over another flow cannot be reached by the old one. */
void sip_stack_move_flow(struct sip_stack *stack, const struct user *user, const char *from,
                         const char *to)
{
	struct flow before, after;

	/* What began over TLS is not to go on in the clear. */
	if (!flow_parse(&before.local, &before.remote, stack, from) ||
	    !flow_parse(&after.local, &after.remote, stack, to) ||
	    (before.local.transport == TRANSPORT_TLS && after.local.transport != TRANSPORT_TLS))
		return;
	for (struct far_end *far = first_end(stack, user); far; far = LIST_NEXT(far, of_user)) {
		if (is_at(far, before.local) && address_equal(&far->address, &before.remote))
			far_end_move(far, after.local, &after.remote,
			             flow_connection(stack, after.local, &after.remote));
	}
}

/*
 * The registrar moves no flow that has kept its port, nor one of a trusted source, which is known
 * by its host.
 */
void far_user_note_registration(const struct sip_received *request)
{
	const struct sip_stack *stack = request->stack;

	if (!stack->far_users || !tport_is_secondary(request->tport))
		return;

	struct local_end local = listeners_end_of(stack, request->tport);
	const struct user *user =
		request->user ? request->user
			      : directory_user_by_public_id(stack->directory,
	                                                    sip_received_claimed_identity(request));

	for (struct far_end *far = first_end(stack, user); far; far = LIST_NEXT(far, of_user)) {
		if (far->away && is_at(far, local) &&
		    (request->user ? address_equal(&far->address, &request->source)
		                   : address_same_host(&far->address, &request->source)))
			far_end_move(far, local, &request->source, request->tport);
	}
}

void far_user_stop_waiting(struct sip_stack *stack)
{
	for (struct far_user *user = stack->far_users; user; user = user->hh.next) {
		struct far_end *far;

		LIST_FOREACH (far, &user->ends, of_user) {
			if (far->away)
				task_queue(far->resume);
		}
	}
}
