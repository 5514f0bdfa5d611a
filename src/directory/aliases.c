/* Functional aliases, from <alias> and from the service configuration (TS 24.484 8.4.2). */
#include "attribute.h"
#include "document.h"
#include "rules.h"

#define SETS(reader, name) .read = (reader), .element = "alias", .attribute = (name)

void alias_rule(const struct item *item)
{
	struct alias_record *record = item->record;

	record->written = true;
	record->file = item->problems->file;
	record->line = xml_line(item->node, "id");
	add_identity(item, &item->snapshot->aliases_by_id, "id", record->alias.id);
}

static void read_id(const struct part *part)
{
	struct alias_record *record = part->item.record;

	record->alias.id = part_identity(part, NULL);
	record->line = part->item.node->line;
}

static void read_holder(const struct part *part)
{
	struct alias *alias = part->item.record;

	string_list_add(&alias->holders, &part->item.snapshot->arena, entry_uri(part));
}

static const struct term user_list_terms[] = {
	{ "entry", .read = read_holder, .repeats = true },
	{ 0 },
};

static const struct term entry_terms[] = {
	{ "functional-alias", .read = read_id },
	{ "max-simultaneous-activations", SETS(part_read_setting, "max-activations") },
	{ "allow-takeover", SETS(part_read_flag, "take-over") },
	{ "mcptt-user-list", .children = user_list_terms },
	{ "functional-alias-priority", .unenforced = "all aliases rank the same" },
	{ 0 },
};

/* An <alias> of the same ID wins. */
static void merge(const struct item *item, const struct alias_record *record)
{
	struct snapshot *snapshot = item->snapshot;
	struct uri_key key;

	if (!uri_key(&key, record->alias.id))
		return;

	const struct alias_record *earlier = index_find(&snapshot->aliases_by_id, key.text);
	if (!earlier)
		index_add(&snapshot->aliases_by_id, &snapshot->arena, key.text, record,
		          record->line);
	else if (!earlier->written)
		problem(item->problems, record->line,
		        "<functional-alias> " QUOTED
		        " duplicates the one at line %u; each may come only once",
		        key.text, earlier->line);
}

void part_read_alias(const struct part *part)
{
	const struct item *item = &part->item;
	struct alias_record *record = arena_alloc(&item->snapshot->arena, sizeof(*record));

	if (!record)
		return;
	record->file = item->problems->file;
	attributes_default(item, "alias", record);
	part_read_into(part, entry_terms, record);
	if (!record->line)
		problem(item->problems, item->node->line,
		        "<functional-alias-entry> has no <functional-alias>; it needs one");
	merge(item, record);
}

void check_aliases(struct snapshot *snapshot, struct problems *problems)
{
	const struct directory *directory = &snapshot->directory;
	const char *file = problems->file;
	size_t count;
	const void **aliases = index_values(&snapshot->aliases_by_id, &snapshot->arena, &count);

	for (size_t i = 0; i < count; i++) {
		const struct alias_record *record = aliases[i];
		const char *id = record->alias.id;
		const struct user *user = directory_user(directory, id);

		problems->file = record->file;
		if (user || directory_group(directory, id))
			problem(problems, record->line,
			        "%s " QUOTED " is a %s's id too; give the alias its own",
			        record->written ? "<alias> id:" : "<functional-alias>", id,
			        user ? "user" : "group");
	}
	problems->file = file;
}
