/* What a new configuration changes in a running stack. The listeners stay as they are. */
#include "dialog_private.h"
#include "mcptt/base/log.h"
#include "tls.h"

void sip_stack_follow(struct sip_stack *stack, const struct directory *directory)
{
	const struct directory *old = stack->directory;
	struct sip_config config = directory->sip;
	struct sip_dialog *dialog;

	config.listeners = stack->config.listeners;
	config.listener_count = stack->config.listener_count;
	stack->config = config;
	stack->domain = directory->domain;
	stack->directory = directory_ref(directory);
	if (authenticator_follow(&stack->authenticator, directory) != 0)
		log_error("out of memory: some users must give their whole ID as username");
	if (config.t1 != old->sip.t1 || config.udp_mtu != old->sip.udp_mtu)
		stack_tune_agent(stack);
	if (config.probe_interval != old->sip.probe_interval) {
		LIST_FOREACH (dialog, &stack->dialogs, link)
			dialog_replan_probe(dialog);
	}
	tls_renew(stack);
	directory_unref(old);
}
