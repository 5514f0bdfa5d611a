/* A client that has registered over another flow cannot be reached by the old one. */
#include "dialog_private.h"
#include "event_dialog.h"
#include "flow.h"

struct flow {
	struct local_end local;
	struct address remote;
};

static void move(struct far_end *far, const struct user *user, const struct flow *from,
                 const struct flow *to)
{
	if (far->user != user || !far->flow_only || far->local.listener != from->local.listener ||
	    far->local.transport != from->local.transport ||
	    !address_equal(&far->address, &from->remote))
		return;

	tport_t *connection = flow_connection(far->stack, to->local, &to->remote);
	tport_unref(far->connection);
	far->connection = connection ? tport_ref(connection) : NULL;
	far->local = to->local;
	far->address = to->remote;
}

void sip_stack_move_flow(struct sip_stack *stack, const struct user *user, const char *from,
                         const char *to)
{
	struct flow before, after;
	struct sip_dialog *call;
	struct event_dialog *subscription;

	/* What began over TLS is not to go on in the clear. */
	if (!flow_parse(&before.local, &before.remote, stack, from) ||
	    !flow_parse(&after.local, &after.remote, stack, to) ||
	    (before.local.transport == TRANSPORT_TLS && after.local.transport != TRANSPORT_TLS))
		return;
	LIST_FOREACH (call, &stack->dialogs, link)
		move(&call->far, user, &before, &after);
	LIST_FOREACH (subscription, &stack->event_dialogs, link)
		move(&subscription->far, user, &before, &after);
}
