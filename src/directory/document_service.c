/* The MCPTT service configuration of TS 24.484 8.4. */
#include "attribute.h"
#include "document.h"
#include "mcptt/base/str.h"

#define NS_SERVICE "urn:3gpp:ns:mcpttServiceConfig:1.0"
#define SETS(in, name) .read = read_setting, .element = (in), .attribute = (name)
#define PRIORITY(name) .read = read_priority, .element = "resource-priority", .attribute = (name)
#define PROTECTION(field) .read = part_read_protection, .place = offsetof(struct reading, field)

struct reading {
	struct protection confidentiality, integrity, peer_signalling, peer_floor_control;
};

/* What the configuration file really writes wins; the document's value must still be good. */
static void set(const struct part *part, const char *text)
{
	const struct term *term = part->term;
	const struct xml_node *root = part->document->all->configuration->node;
	const struct xml_node *written = xml_find(root->children, term->element);
	struct snapshot discarded = { 0 };
	struct item item = part->item;

	item.record =
		written && xml_attribute(written, term->attribute) ? &discarded : item.snapshot;
	attribute_read_text(&item, schema_attribute(term->element, term->attribute), text);
}

static void read_setting(const struct part *part)
{
	set(part, part->item.node->text);
}

static void read_half(const struct part *part)
{
	const char **halves = part->item.record;

	halves[part->term->place] = part->item.node->text;
}

static void read_priority(const struct part *part)
{
	static const struct term terms[] = {
		{ "resource-priority-namespace", .read = read_half, .place = 0 },
		{ "resource-priority-priority", .read = read_half, .place = 1 },
		{ 0 },
	};
	const char *halves[] = { "", "" };

	part_read_into(part, terms, halves);

	const char *value = arena_printf(&part->document->arena, "%s.%s", halves[0], halves[1]);
	if (value)
		set(part, value);
}

static void read_max_clients(const struct part *part)
{
	struct user user = { 0 };
	struct item item = part->item;

	item.record = &user;
	attribute_read_text(&item, schema_attribute("user", "max-clients"), item.node->text);
	part->document->all->max_clients = user.max_clients;
}

static const struct term emergency_terms[] = {
	{ "private-cancel-timeout", SETS("controlling", "private-emergency-timeout") },
	{ "group-time-limit", SETS("controlling", "emergency-time-limit") },
	{ 0 },
};

static const struct term private_call_terms[] = {
	{ "hang-time", SETS("controlling", "private-hang-time") },
	{ "max-duration-with-floor-control", SETS("controlling", "private-max-duration") },
	{ "max-duration-without-floor-control",
	  SETS("controlling", "private-max-duration-duplex") },
	{ 0 },
};

static const struct term transmit_terms[] = {
	{ "time-limit", SETS("floor", "t2") },
	{ 0 },
};

static const struct term queue_terms[] = {
	{ "depth", SETS("floor", "queue-depth") },
	{ "max-user-request-time", .unenforced = "a request stays in the queue until its turn" },
	{ 0 },
};

static const struct term timer_terms[] = {
	{ "T1-end-of-rtp-media", SETS("floor", "t1") },
	{ "T3-stop-talking-grace", SETS("floor", "t3") },
	{ "T7-floor-idle", SETS("floor", "t7") },
	{ "T8-floor-revoke", SETS("floor", "t8") },
	{ "T11-end-of-RTP-dual", SETS("floor", "t11") },
	{ "T12-stop-talking-dual", SETS("floor", "t12") },
	{ "T20-floor-granted", SETS("floor", "t20") },
	{ "C7-floor-idle", SETS("floor", "c7") },
	{ "C20-floor-granted", SETS("floor", "c20") },
	{ "T55-connect", SETS("participating", "t55") },
	{ "T56-disconnect", SETS("participating", "t56") },
	{ "C55-connect", SETS("participating", "c55") },
	{ "C56-disconnect", SETS("participating", "c56") },
	{ 0 },
};

static const struct term signalling_terms[] = {
	{ "confidentiality-protection", PROTECTION(confidentiality) },
	{ "integrity-protection", PROTECTION(integrity) },
	{ 0 },
};

static const struct term between_servers_terms[] = {
	{ "allow-signalling-protection", PROTECTION(peer_signalling) },
	{ "allow-floor-control-protection", PROTECTION(peer_floor_control) },
	{ 0 },
};

static const struct term alias_list_terms[] = {
	{ "functional-alias-entry", .read = part_read_alias, .repeats = true },
	{ 0 },
};

static const struct term on_network_terms[] = {
	{ "emergency-call", .children = emergency_terms },
	{ "private-call", .children = private_call_terms },
	{ "num-levels-priority-hierarchy", SETS("floor", "priority-levels") },
	{ "transmit-time", .children = transmit_terms },
	{ "floor-control-queue", .children = queue_terms },
	{ "fc-timers-counters", .children = timer_terms },
	{ "signalling-protection", .children = signalling_terms },
	{ "protection-between-mcptt-servers", .children = between_servers_terms },
	{ "emergency-resource-priority", PRIORITY("emergency") },
	{ "imminent-peril-resource-priority", PRIORITY("imminent-peril") },
	{ "normal-resource-priority", PRIORITY("normal") },
	{ "functional-alias-list", .children = alias_list_terms },
	{ "max-simultaneous-authorizations", .read = read_max_clients },
	{ 0 },
};

static void check_protection(const struct part *part, const struct reading *reading)
{
	warn_unprotected(part, &reading->confidentiality, "confidentiality-protection",
	                 "this server neither encrypts nor decrypts XML bodies");
	warn_unprotected(part, &reading->integrity, "integrity-protection",
	                 "this server neither signs XML bodies nor checks their signatures");
	warn_unprotected(part, &reading->peer_signalling, "allow-signalling-protection",
	                 "XML bodies between servers are neither encrypted nor signed");
	warn_unprotected(part, &reading->peer_floor_control, "allow-floor-control-protection",
	                 "floor control messages between servers go in the clear");
}

static void read_parameters(const struct part *part)
{
	static const struct term terms[] = { { "on-network", .children = on_network_terms },
		                             { 0 } };
	struct documents *all = part->document->all;
	const char *ours = part->item.snapshot->directory.domain;
	const char *domain = xml_value(part->item.node, "domain");
	struct reading reading = { 0 };

	if (domain && ours && !str_equal_nocase(domain, ours)) {
		warning(part->item.problems, xml_line(part->item.node, "domain"),
		        "these settings are ignored: they are for the domain " QUOTED
		        ", and ours is %s",
		        domain, ours);
	} else if (all->service_file) {
		problem(part->item.problems, part->item.node->line,
		        "the domain already has a service configuration, in %s; only one is "
		        "accepted",
		        all->service_file);
	} else {
		all->service_file = part->item.problems->file;
		part_read_into(part, terms, &reading);
		check_protection(part, &reading);
	}
}

static const struct term root_terms[] = {
	{ "service-configuration-params", .read = read_parameters, .repeats = true },
	{ 0 },
};

/* What is for the client alone, or for a service that this server does not have. */
static const char *const unneeded[] = {
	"common",
	"off-network",
	"time-warning",
	"hang-time-warning",
	"T15-conversation",
	"T16-map-group-to-bearer",
	"[TC]17-unmap-group-to-bearer",
	"display-name",
	"adhoc-group-call",
	NULL,
};

const struct document_kind service_document = {
	.root = { "service-configuration-info", NS_SERVICE, root_terms, part_read_children },
	.namespace_uri = NS_SERVICE,
	.unneeded = unneeded,
};
