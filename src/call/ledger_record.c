/* What the ledger knows of a call, in the store. */
#include <string.h>

#include "ledger_private.h"
#include "mcptt/call/records.h"

static void record_joined(struct record *record, struct ledger_entry *entry)
{
	const char *lines = entry->joined.data;

	record_u32(record, "joins", &entry->joins);
	record_text(record, "joined", &lines);
	if (!record_is_reading(record))
		return;
	text_free(&entry->joined);

	size_t length = lines ? strlen(lines) : 0;
	if (length > 0 && length <= (size_t)LEDGER_MAX_JOINED * (LEDGER_TEXT_MAX + 1) &&
	    lines[length - 1] == '\n')
		text_add(&entry->joined, lines);
}

static void record_entry(struct record *record, struct ledger_entry *entry)
{
	const char *id = entry->id;
	uint64_t started = entry->started;

	record_text(record, "id", &id);
	record_u64(record, "started", &started);
	record_u64(record, "answered", &entry->answered);
	record_bool(record, "floor-control", &entry->floor_control);
	record_urgency(record, "urgency", &entry->urgency);
	record_urgency(record, "highest-urgency", &entry->highest_urgency);
	record_joined(record, entry);
	if (started)
		entry->started = started;
	if (record_is_reading(record) && id)
		ledger_rename(entry, id);
}

void record_ledger_call(struct record *record, const char *name, struct ledger_call *call)
{
	struct ledger_entry *entry = call->entry;

	if (record_enter(record, name, entry != NULL)) {
		if (entry)
			record_entry(record, entry);
		record_leave(record);
	}
	if (!record_is_reading(record))
		return;
	/* Only calls that have been answered are stored. */
	call->answered = call->kind != NULL;
	if (!entry)
		return;
	entry->restored = true;
	if (!entry->answered)
		entry->answered = entry->started;
}
