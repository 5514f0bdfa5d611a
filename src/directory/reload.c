#include "mcptt/directory/reload.h"

#include <string.h>

#include "mcptt/base/str.h"
#include "snapshot.h"

struct comparison {
	const struct directory *running;
	struct directory *next;
	struct arena *arena; /* of `next` */
	FILE *names;
};

/* Returns `differs`. */
static bool note(const struct comparison *comparison, bool differs, const char *name)
{
	if (differs)
		fprintf(comparison->names, "%s\n", name);
	return differs;
}

static void keep_number(const struct comparison *comparison, uint32_t *next, uint32_t running,
                        const char *name)
{
	note(comparison, *next != running, name);
	*next = running;
}

static void keep_text(const struct comparison *comparison, const char **next, const char *running,
                      const char *name)
{
	if (note(comparison, !str_equal(*next, running), name))
		*next = arena_strdup(comparison->arena, running);
}

static bool same_listeners(const struct sip_config *a, const struct sip_config *b)
{
	bool same = a->listener_count == b->listener_count;

	for (size_t i = 0; same && i < a->listener_count; i++)
		same = address_equal(&a->listeners[i].address, &b->listeners[i].address) &&
		       address_equal(&a->listeners[i].advertise, &b->listeners[i].advertise) &&
		       a->listeners[i].transports == b->listeners[i].transports;
	return same;
}

static void keep_sip(const struct comparison *comparison)
{
	const struct sip_config *running = &comparison->running->sip;
	struct sip_config *next = &comparison->next->sip;

	if (note(comparison, !same_listeners(next, running), "<listen>")) {
		next->listener_count = running->listener_count;
		next->listeners =
			(void *)arena_copy(comparison->arena, running->listeners,
		                           running->listener_count * sizeof(*next->listeners));
	}
	keep_number(comparison, &next->dscp, running->dscp, "<sip> dscp");
	keep_text(comparison, &next->tls.certificate, running->tls.certificate,
	          "<tls> certificate");
	keep_text(comparison, &next->tls.key, running->tls.key, "<tls> key");
	keep_text(comparison, &next->tls.authorities, running->tls.authorities,
	          "<tls> authorities");
}

static bool same_interfaces(const struct media_config *a, const struct media_config *b)
{
	bool same = a->interface_count == b->interface_count;

	for (size_t i = 0; same && i < a->interface_count; i++)
		same = address_equal(&a->interfaces[i].address, &b->interfaces[i].address) &&
		       address_equal(&a->interfaces[i].advertise, &b->interfaces[i].advertise);
	return same;
}

/* All of it but the codecs. */
static void keep_media(const struct comparison *comparison)
{
	const struct media_config *running = &comparison->running->media;
	struct media_config *next = &comparison->next->media;
	struct string_list codecs = next->codecs;

	note(comparison, !same_interfaces(next, running), "<media> address and advertise");
	note(comparison,
	     next->first_port != running->first_port || next->last_port != running->last_port,
	     "<media> ports");
	note(comparison, next->workers != running->workers, "<media> workers");
	note(comparison, next->dscp != running->dscp, "<media> dscp");
	note(comparison, next->floor_dscp != running->floor_dscp, "<media> floor-dscp");
	*next = *running;
	next->codecs = codecs;
}

/* A new token that was written for another address must not open the old one. */
static void keep_admin(const struct comparison *comparison)
{
	const struct admin_config *running = &comparison->running->admin;
	struct admin_config *next = &comparison->next->admin;

	if (note(comparison,
	         next->enabled != running->enabled ||
	                 !address_equal(&next->address, &running->address),
	         "<admin>")) {
		*next = *running;
		next->token = arena_strdup(comparison->arena, running->token);
	}
}

static bool changes_meaning(const struct comparison *comparison)
{
	const struct directory *running = comparison->running;
	const struct directory *next = comparison->next;
	const struct {
		bool differs;
		const char *name;
	} settings[] = {
		{ !str_equal(next->domain, running->domain), "<mcptt-server> domain" },
		{ next->participating.enabled != running->participating.enabled,
		  "<participating>" },
		{ next->controlling.enabled != running->controlling.enabled, "<controlling>" },
		{ next->non_controlling.enabled != running->non_controlling.enabled,
		  "<non-controlling>" },
		{ next->iwf.enabled != running->iwf.enabled, "<iwf>" },
	};
	bool changes = false;

	for (size_t i = 0; i < COUNT_OF(settings); i++)
		changes |= note(comparison, settings[i].differs, settings[i].name);
	return changes;
}

const struct directory *directory_reload(const struct directory *running, const char *path,
                                         FILE *problems, FILE *needs_restart)
{
	const struct directory *next = directory_load(path, problems);

	if (!next)
		return NULL;

	struct snapshot *snapshot = CONTAINER_OF(next, struct snapshot, directory);
	const struct comparison comparison = { running, &snapshot->directory, &snapshot->arena,
		                               needs_restart };
	keep_sip(&comparison);
	keep_media(&comparison);
	keep_admin(&comparison);
	keep_number(&comparison, &comparison.next->iwf.workers, running->iwf.workers,
	            "<iwf> workers");
	keep_text(&comparison, &comparison.next->store.file, running->store.file, "<store> file");
	if (changes_meaning(&comparison))
		fprintf(problems,
		        "%s: the domain and the roles cannot change in a running server; restart "
		        "it\n",
		        path);
	else if (snapshot->arena.failed)
		fprintf(problems, "%s: out of memory\n", path);
	else
		return next;
	directory_unref(next);
	return NULL;
}
