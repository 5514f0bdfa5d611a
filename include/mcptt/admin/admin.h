/* The operator's HTTP interface: health, metrics, the JSON API and the console. */
#pragma once

#include "mcptt/call/node.h"
#include "mcptt/sip/stack.h"

struct admin;

/* Each text has one item to a line, may be empty, and lasts until the callback returns. */
struct reload_outcome {
	bool applied;
	const char *problems;      /* errors and warnings, as --check gives them */
	const char *needs_restart; /* the changed settings that keep their old values until then */
};

typedef void reload_done(void *asker, const struct reload_outcome *outcome);

/* What only the program as a whole can do. */
struct admin_controls {
	/*
	 * Calls `done` once, later. False, and no call, if memory ran out or the server is
	 * stopping.
	 */
	bool (*reload)(void *owner, reload_done *done, void *asker);
	/*
	 * Soon runs the program anew in this process, leaving the calls to it in the store. NULL,
	 * or a constant text that says why it will not.
	 */
	const char *(*restart)(void *owner);
	void *owner;
};

/*
 * Writes the call records, and with <admin>, serves HTTP. Logs why, if it cannot listen. Copies
 * `controls`. The node must have its ledger.
 */
int admin_start(struct admin **out, struct node *node, struct sip_stack *stack,
                const struct admin_controls *controls);
/* After every reload, whoever asked for it: counts it, and opens the call records anew. */
void admin_note_reload(struct admin *admin, const struct reload_outcome *outcome);
/* Why the latest restart was refused, and its problems a line each. NULL: another is tried. */
void admin_note_restart(struct admin *admin, const char *refusal, const char *problems);
/* Writes the call records that wait. No `reload_done` may be called after it. Accepts NULL. */
void admin_stop(struct admin *admin);
