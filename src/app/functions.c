#include "functions.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mcptt/base/log.h"
#include "mcptt/call/forward.h"
#include "mcptt/call/ledger_reading.h"
#include "mcptt/call/records.h"
#include "mcptt/controlling/controlling.h"
#include "mcptt/iwf/iwf.h"
#include "mcptt/non_controlling/non_controlling.h"
#include "mcptt/participating/participating.h"

static int start_media(struct node *node)
{
	const struct media_config *config = &node->directory->media;
	const struct sip_config *sip = &node->directory->sip;
	struct address *own = calloc(2 * sip->listener_count, sizeof(*own));
	struct media_settings settings = {
		.interface_count = config->interface_count,
		.first_port = config->first_port,
		.last_port = config->last_port,
		.workers =
			config->workers ? config->workers : (unsigned)sysconf(_SC_NPROCESSORS_ONLN),
		.speech_dscp = (uint8_t)config->dscp,
		.control_dscp = (uint8_t)config->floor_dscp,
		.own_addresses = own,
	};

	if (!own)
		return -ENOMEM;
	for (size_t i = 0; i < config->interface_count; i++)
		settings.interfaces[i] =
			(struct media_interface){ config->interfaces[i].address,
			                          config->interfaces[i].advertise };
	for (size_t i = 0; i < sip->listener_count; i++) {
		own[settings.own_address_count++] = sip->listeners[i].address;
		own[settings.own_address_count++] = sip->listeners[i].advertise;
	}

	int err = media_start(&node->media, node->loop, &settings);
	if (err)
		log_error("cannot use the address of <media>: %s", strerror(-err));
	free(own);
	return err;
}

int functions_open(struct functions *functions, struct node *node)
{
	const char *file = node->directory->store.file;
	int err = file ? store_open(&node->store, node->loop, file) : 0;

	if (!err)
		err = sip_stack_start(&functions->stack, node->loop, node->directory);
	if (!err)
		err = start_media(node);
	return err ? err : ledger_start(node);
}

static int start_focus(struct functions *functions, struct node *node)
{
	int err = focus_start(&functions->focus, node);

	if (err)
		return err;
	/* Without a PSI of its own it still serves the constituents of our own temporary groups. */
	non_controlling_start(functions->focus);
	return controlling_start(&functions->controlling, functions->focus);
}

int functions_start(struct functions *functions, struct node *node)
{
	const struct directory *directory = node->directory;

	node_provide(node, FUNCTION_FORK, forward_to_branches, node);
	media_restore(node->media, node->store);

	int err = gateway_start(&functions->gateway, node, functions->stack);
	if (!err && directory->controlling.enabled)
		err = start_focus(functions, node);
	if (!err)
		err = iwf_start(&functions->iwf, node);
	/* It looks for the groups' owners as it starts. An IWF needs it for its radios. */
	if (!err && (directory->participating.enabled || directory->iwf.enabled))
		err = participating_start(&functions->participating, node);
	if (err)
		return err;
	legs_restored(node);
	media_restored(node->media);
	store_restored(node->store);
	return 0;
}

void functions_shut_down(struct functions *functions)
{
	gateway_shut_down(functions->gateway);
	participating_shut_down(functions->participating);
	focus_shut_down(functions->focus);
}

bool functions_are_quiet(const struct functions *functions, const struct node *node, bool impatient)
{
	bool sip_is_quiet = sip_stack_dialog_count(functions->stack) == 0 &&
	                    gateway_is_idle(functions->gateway);

	return node->legs_active + node->other_legs_active == 0 && (sip_is_quiet || impatient);
}

void functions_free(struct functions *functions, struct node *node)
{
	store_seal(node->store);
	controlling_free(functions->controlling);
	focus_free(functions->focus);
	participating_free(functions->participating);
	iwf_free(functions->iwf);
	gateway_free(functions->gateway);
	ledger_stop(node);
	media_stop(node->media);
	sip_stack_stop(functions->stack);
	store_close(node->store);
}
