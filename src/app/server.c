#include "server.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "mcptt/admin/admin.h"
#include "mcptt/base/log.h"
#include "mcptt/call/forward.h"
#include "mcptt/call/gateway.h"
#include "mcptt/controlling/controlling.h"
#include "mcptt/non_controlling/non_controlling.h"
#include "mcptt/participating/participating.h"

enum {
	/* Time to repeat a BYE twice; a peer that is gone must not hold up the exit. */
	GOODBYE_MS = 2000,
	GOODBYE_POLL_MS = 10,
};

static const int handled_signals[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR1 };

struct server {
	struct node node;
	struct sip_stack *stack;
	struct gateway *gateway;
	struct participating *participating;
	struct focus *focus;
	struct controlling *controlling;
	struct admin *admin;
	struct event *signals[COUNT_OF(handled_signals)];
	struct timer goodbye;
	uint64_t exit_by; /* 0 until told to stop */
	bool trace;
};

static void exit_when_quiet(void *owner)
{
	struct server *server = owner;
	bool sip_is_quiet =
		sip_stack_dialog_count(server->stack) == 0 && gateway_is_idle(server->gateway);

	if (server->node.legs_active + server->node.other_legs_active == 0 &&
	    (sip_is_quiet || loop_now() >= server->exit_by))
		loop_stop(server->node.loop);
	else
		timer_start(&server->goodbye, GOODBYE_POLL_MS);
}

static void shut_down(struct server *server)
{
	if (server->exit_by)
		return;
	log_info("shutting down: ending %zu calls", server->node.calls_active);
	server->exit_by = loop_now() + GOODBYE_MS;
	gateway_shut_down(server->gateway);
	participating_shut_down(server->participating);
	focus_shut_down(server->focus);
	timer_start(&server->goodbye, 0);
}

static void take_signal(evutil_socket_t number, short what, void *owner)
{
	struct server *server = owner;

	(void)what;
	if (number == SIGHUP) {
		log_warning("reloading is not supported: restart to apply a changed configuration");
	} else if (number == SIGUSR1) {
		server->trace = !server->trace;
		sip_stack_trace(server->stack, server->trace);
		log_info("the SIP trace is %s", server->trace ? "on" : "off");
	} else {
		shut_down(server);
	}
}

static int watch_signals(struct server *server)
{
	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
		server->signals[i] = evsignal_new(loop_base(server->node.loop), handled_signals[i],
		                                  take_signal, server);
		if (!server->signals[i] || evsignal_add(server->signals[i], NULL) != 0)
			return -ENOMEM;
	}
	return 0;
}

/* A leg takes three sockets, and the usual soft limit of 1,024 would end at some 170 calls. */
static void allow_many_sockets(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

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

static int start_focus(struct server *server)
{
	int err = focus_start(&server->focus, &server->node);

	if (err)
		return err;
	/* Without a PSI of its own it still serves the constituents of our own temporary groups. */
	non_controlling_start(server->focus);
	return controlling_start(&server->controlling, server->focus);
}

static int start(struct server *server)
{
	struct node *node = &server->node;
	const struct directory *directory = node->directory;
	int err = loop_new(&node->loop);

	node_provide(node, FUNCTION_FORK, forward_to_branches, node);

	if (!err)
		err = watch_signals(server);
	if (!err)
		err = sip_stack_start(&server->stack, node->loop, directory);
	if (!err)
		err = start_media(node);
	if (!err)
		err = gateway_start(&server->gateway, node, server->stack);
	if (!err && directory->controlling.enabled)
		err = start_focus(server);
	/* It looks for the groups' owners as it starts. */
	if (!err && directory->participating.enabled)
		err = participating_start(&server->participating, node);
	if (!err && directory->admin.enabled)
		err = admin_start(&server->admin, node, server->stack,
		                  &(struct admin_controls){ .owner = server });
	return err;
}

static void stop(struct server *server)
{
	admin_stop(server->admin);
	controlling_free(server->controlling);
	focus_free(server->focus);
	participating_free(server->participating);
	gateway_free(server->gateway);
	if (server->node.media)
		media_stop(server->node.media);
	sip_stack_stop(server->stack);
	for (size_t i = 0; i < COUNT_OF(server->signals) && server->signals[i]; i++)
		event_free(server->signals[i]);
	loop_free(server->node.loop);
}

int server_run(const struct directory *directory, bool trace)
{
	struct server server = { .node.directory = directory, .trace = trace };

	allow_many_sockets();
	int err = start(&server);
	if (err) {
		log_error("cannot start: %s", strerror(-err));
	} else {
		timer_init(&server.goodbye, server.node.loop, exit_when_quiet, &server);
		sip_stack_trace(server.stack, trace);
		log_info("mcpttd " MCPTT_VERSION
		         " for %s (users: %zu, groups: %zu, peers: %zu) is ready",
		         directory->domain, directory->user_count, directory->group_count,
		         directory->peer_count);
		loop_run(server.node.loop);
	}
	stop(&server);
	return err;
}
