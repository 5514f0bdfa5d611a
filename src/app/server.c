/* The life of the process: its start, the signals and commands that it obeys, and its end. */
#include "server.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "functions.h"
#include "log_lines.h"
#include "mcptt/base/log.h"
#include "mcptt/call/ledger_reading.h"
#include "mcptt/sip/tap.h"
#include "reloader.h"
#include "successor.h"
#include "supervisor.h"

enum {
	/* Time to repeat a BYE twice; a peer that is gone must not hold up the exit. */
	GOODBYE_MS = 2000,
	GOODBYE_POLL_MS = 10,
};

static const int handled_signals[] = { SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2 };

struct server {
	struct node node;
	struct functions functions;
	struct admin *admin;
	struct reloader *reloader;
	struct successor successor;
	struct event *signals[COUNT_OF(handled_signals)];
	struct timer goodbye;
	struct timer handing_over;
	uint64_t exit_by; /* 0 until told to stop */
};

static void exit_when_quiet(void *owner)
{
	struct server *server = owner;

	if (functions_are_quiet(&server->functions, &server->node, loop_now() >= server->exit_by))
		loop_stop(server->node.loop);
	else
		timer_start(&server->goodbye, GOODBYE_POLL_MS);
}

static void shut_down(struct server *server)
{
	if (server->exit_by)
		return;
	log_info("shutting down (calls to end: %zu)", server->node.calls_active);
	supervisor_stopping();
	server->exit_by = loop_now() + GOODBYE_MS;
	timer_stop(&server->handing_over);
	reloader_stop(server->reloader);
	server->reloader = NULL;
	ledger_shut_down(server->node.ledger);
	functions_shut_down(&server->functions);
	timer_start(&server->goodbye, 0);
}

static bool reload(void *owner, reload_done *done, void *asker)
{
	struct server *server = owner;

	if (!server->reloader || !reloader_ask(server->reloader, done, asker))
		return false;
	supervisor_reloading();
	return true;
}

static void reloaded(void *owner, const struct reload_outcome *outcome)
{
	struct server *server = owner;

	admin_note_reload(server->admin, outcome);
	supervisor_ready();
}

static const char *refuses_restart(const struct server *server)
{
	if (server->exit_by)
		return "the server is stopping";
	if (!server->node.store)
		return "without <store> every call would be lost";
	if (store_status(server->node.store).failure)
		return "the store cannot be written, so calls would be lost";
	return NULL;
}

/* From a timer, so that nothing is on its way along a leg. */
static void hand_over(void *owner)
{
	struct server *server = owner;
	bool trace = sip_is_tracing();

	log_info("restarting (calls: %zu)", server->node.calls_active);
	supervisor_reloading();
	admin_stop(server->admin);
	store_seal(server->node.store);
	successor_run(&server->successor, trace, server->node.draining);
	_exit(EXIT_FAILURE);
}

/* `details` has a line for each problem. */
static void refuse_restart(struct server *server, const char *why, const char *details)
{
	log_lines(LOG_LEVEL_ERROR, "", details);
	log_error("not restarting: %s", why);
	admin_note_restart(server->admin, why, details);
}

static void take_verdict(void *owner, const struct verdict *verdict)
{
	struct server *server = owner;
	const char *objection = refuses_restart(server);
	char why[128];

	if (!verdict->fit) {
		refuse_restart(server, "the program could not start with the configuration",
		               text_string(&verdict->problems));
	} else if (objection) {
		refuse_restart(server, objection, "");
	} else if (verdict->breaks_calls && server->node.calls_active) {
		snprintf(why, sizeof(why),
		         "the calls would not survive the change of %s; drain the server first",
		         verdict->breaks_calls);
		refuse_restart(server, why, "");
	} else {
		timer_start(&server->handing_over, 0);
	}
}

static const char *restart(void *owner)
{
	struct server *server = owner;
	const char *why = refuses_restart(server);

	if (!why && successor_try(&server->successor, server->node.loop, server->node.directory,
	                          take_verdict, server) != 0)
		why = "out of memory";
	if (why)
		refuse_restart(server, why, "");
	else
		admin_note_restart(server->admin, NULL, NULL);
	return why;
}

static void take_signal(evutil_socket_t number, short what, void *owner)
{
	struct server *server = owner;

	(void)what;
	if (number == SIGHUP) {
		reload(server, NULL, NULL);
	} else if (number == SIGUSR1) {
		sip_stack_trace(server->functions.stack, !sip_is_tracing());
		log_info("the SIP trace is %s", sip_is_tracing() ? "on" : "off");
	} else if (number == SIGUSR2) {
		restart(server);
	} else {
		shut_down(server);
	}
}

/* Loading may take seconds, and these would end the process meanwhile. */
static void defer_signals(void)
{
	sigset_t commands;

	sigemptyset(&commands);
	sigaddset(&commands, SIGHUP);
	sigaddset(&commands, SIGUSR1);
	sigaddset(&commands, SIGUSR2);
	sigprocmask(SIG_BLOCK, &commands, NULL);
}

static int watch_signals(struct server *server)
{
	sigset_t none;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN); /* a limit on the size of files is one more full disk */
	for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
		server->signals[i] = evsignal_new(loop_base(server->node.loop), handled_signals[i],
		                                  take_signal, server);
		if (!server->signals[i] || evsignal_add(server->signals[i], NULL) != 0)
			return -ENOMEM;
	}
	sigemptyset(&none);
	return -pthread_sigmask(SIG_SETMASK, &none, NULL);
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

static int prepare(struct server *server, const struct server_options *options)
{
	const struct admin_controls controls = { .reload = reload,
		                                 .restart = restart,
		                                 .owner = server };
	struct node *node = &server->node;
	int err = loop_new(&node->loop);

	if (err)
		return err;
	timer_init(&server->goodbye, node->loop, exit_when_quiet, server);
	timer_init(&server->handing_over, node->loop, hand_over, server);
	err = watch_signals(server);
	if (!err)
		err = functions_open(&server->functions, node);
	if (!err)
		err = reloader_start(&server->reloader, node, options->config, reloaded, server);
	if (!err)
		err = admin_start(&server->admin, node, server->functions.stack, &controls);
	return err;
}

/* Any other code only stands for a fault that has been logged in words. */
static void log_failure(int err)
{
	if (err == -ENOMEM || err == -EAGAIN || err == -EMFILE || err == -ENFILE)
		log_error("cannot start: %s", strerror(-err));
	else
		log_error("cannot start");
}

static void serve(struct server *server, const struct server_options *options)
{
	const struct directory *directory = server->node.directory;

	sip_stack_trace(server->functions.stack, options->trace);
	server->node.draining = options->drain;
	if (options->drain)
		log_info("draining: no new calls are taken");

	int err = functions_start(&server->functions, &server->node);
	if (err) {
		/* Taking the calls apart would delete their records. */
		log_failure(err);
		_exit(EXIT_FAILURE);
	}
	log_info("mcpttd " MCPTT_VERSION " for %s (users: %zu, groups: %zu, peers: %zu) is ready",
	         directory->domain, directory->user_count, directory->group_count,
	         directory->peer_count);
	supervisor_ready();
	loop_run(server->node.loop);
}

static void stop(struct server *server)
{
	successor_free(&server->successor);
	reloader_stop(server->reloader);
	admin_stop(server->admin);
	functions_free(&server->functions, &server->node);
	for (size_t i = 0; i < COUNT_OF(server->signals) && server->signals[i]; i++)
		event_free(server->signals[i]);
	loop_free(server->node.loop);
	directory_unref(server->node.directory);
}

bool server_run(const struct server_options *options)
{
	struct server server = { 0 };

	defer_signals();
	successor_init(&server.successor, options);
	server.node.directory = directory_load(options->config, stderr);
	if (!server.node.directory)
		return false;
	allow_many_sockets();

	int err = prepare(&server, options);
	if (err)
		log_failure(err);
	else
		serve(&server, options);
	stop(&server);
	return !err;
}
