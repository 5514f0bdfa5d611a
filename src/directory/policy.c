#include "policy.h"

#include <utlist.h>

#include "mcptt/base/str.h"

/* <one>, <many> or <except>. With neither key nor domain it matches everyone. */
struct pattern {
	struct pattern *next;
	const char *key;
	const char *domain;
	struct pattern *exceptions;
};

struct identity_condition {
	struct identity_condition *next;
	struct pattern *patterns;
};

struct policy_rule {
	struct policy_rule *next;
	const struct term *actions;
	struct identity_condition *identities;
	uint64_t grants;
};

struct ruleset {
	const struct term *actions;
	struct policy_rule *rules;
};

static const char *read_key(const struct part *part)
{
	struct uri_key key;

	if (!uri_key(&key, part_identity(part, "id")))
		return NULL;
	return arena_strdup(&part->document->arena, key.text);
}

static const char *read_domain(const struct part *part, const char *given)
{
	struct uri_key key;

	if (domain_key(&key, given))
		return arena_strdup(&part->document->arena, key.text);
	problem(part->item.problems, xml_line(part->item.node, "domain"),
	        "<%s> domain: " QUOTED " is not accepted; give a domain such as mcptt.example",
	        part->item.node->name, given);
	return NULL;
}

/* The record is the head of a list of patterns. */
static void read_pattern(const struct part *part)
{
	struct pattern **patterns = part->item.record;
	struct pattern *pattern = arena_alloc(&part->document->arena, sizeof(*pattern));
	const char *domain = xml_value(part->item.node, "domain");

	if (!pattern)
		return;
	if (domain && !str_equal(part->term->name, "one"))
		pattern->domain = read_domain(part, domain);
	else if (!str_equal(part->term->name, "many"))
		pattern->key = read_key(part);
	if (part->term->children)
		part_read_into(part, part->term->children, &pattern->exceptions);
	LL_PREPEND(*patterns, pattern);
}

static const struct term many_terms[] = {
	{ "except", NS_COMMON_POLICY, .read = read_pattern, .repeats = true },
	{ 0 },
};

static const struct term identity_terms[] = {
	{ "one", NS_COMMON_POLICY, .read = read_pattern, .repeats = true },
	{ "many", NS_COMMON_POLICY, many_terms, read_pattern, .repeats = true },
	{ 0 },
};

static void read_identity(const struct part *part)
{
	struct policy_rule *rule = part->item.record;
	struct identity_condition *identity =
		arena_alloc(&part->document->arena, sizeof(*identity));

	if (!identity)
		return;
	part_read_into(part, identity_terms, &identity->patterns);
	LL_PREPEND(rule->identities, identity);
}

/* <is-list-member> always holds, since rights are worked out for members alone. */
static const struct term condition_terms[] = {
	{ "identity", NS_COMMON_POLICY, .read = read_identity, .repeats = true },
	{ .name = "is-list-member", NS_LIST_SERVICE },
	{ 0 },
};

/* An unknown action takes nothing from the others. */
static void read_actions(const struct part *part)
{
	struct policy_rule *rule = part->item.record;
	size_t ignored = part->document->ignored;

	part_read_into(part, rule->actions, rule);
	part->document->ignored = ignored;
}

void policy_read_grant(const struct part *part)
{
	struct policy_rule *rule = part->item.record;

	if (part_is_true(part))
		rule->grants |= UINT64_C(1) << part->term->place;
}

static const struct term rule_terms[] = {
	{ "conditions", NS_COMMON_POLICY, .children = condition_terms },
	{ "actions", NS_COMMON_POLICY, .read = read_actions },
	{ .name = "transformations", NS_COMMON_POLICY },
	{ 0 },
};

/* RFC 4745 7: a condition that is not understood is false. */
static void read_rule(const struct part *part)
{
	struct ruleset *ruleset = part->item.record;
	struct policy_rule *rule = arena_alloc(&part->document->arena, sizeof(*rule));
	size_t ignored = part->document->ignored;

	if (!rule)
		return;
	rule->actions = ruleset->actions;
	part_read_into(part, rule_terms, rule);
	if (part->document->ignored == ignored)
		LL_PREPEND(ruleset->rules, rule);
	else
		warning(part->item.problems, part->item.node->line,
		        "the rule grants nothing, since it has a condition other than <identity> "
		        "and <is-list-member>");
}

const struct policy_rule *policy_read(const struct part *ruleset, const struct term *actions)
{
	static const struct term terms[] = {
		{ "rule", NS_COMMON_POLICY, .read = read_rule, .repeats = true },
		{ 0 },
	};
	struct ruleset read = { .actions = actions };

	part_read_into(ruleset, terms, &read);
	return read.rules;
}

/* RFC 4745 7.1: any one of them will do. */
static bool matches(const struct pattern *patterns, const char *key, const char *domain)
{
	for (const struct pattern *pattern = patterns; pattern; pattern = pattern->next)
		if ((!pattern->key || str_equal(pattern->key, key)) &&
		    (!pattern->domain || str_equal(pattern->domain, domain)) &&
		    !matches(pattern->exceptions, key, domain))
			return true;
	return false;
}

/* RFC 4745 10: a rule needs all its conditions, and any one rule grants a right. */
uint64_t policy_grants(const struct policy_rule *rules, const char *mcptt_id)
{
	uint64_t grants = 0;
	struct uri_key key;
	struct uri uri;

	if (!uri_parse(&uri, mcptt_id) || !uri_key(&key, mcptt_id))
		return 0;
	for (const struct policy_rule *rule = rules; rule; rule = rule->next) {
		const struct identity_condition *identity = rule->identities;

		while (identity && matches(identity->patterns, key.text, uri.host))
			identity = identity->next;
		if (!identity)
			grants |= rule->grants;
	}
	return grants;
}
