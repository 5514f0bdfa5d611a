/* Finding the documents, and telling their kinds apart. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "document.h"
#include "mcptt/base/str.h"
#include "rules.h"

static const struct document_kind *find_kind(const struct xml_node *root, struct problems *problems)
{
	static const struct document_kind *const kinds[] = {
		&group_document,
		&profile_document,
		&service_document,
	};

	for (size_t i = 0; i < COUNT_OF(kinds); i++) {
		const struct term *term = &kinds[i]->root;

		if (!str_equal(term->name, root->name))
			continue;
		if (str_equal(term->namespace_uri, root->namespace_uri))
			return kinds[i];
		problem(problems, root->line, "<%s> is not in its namespace; give xmlns=\"%s\"",
		        root->name, term->namespace_uri);
		return NULL;
	}
	warning(problems, root->line,
	        "the file is ignored: its root element is " QUOTED ", and not <group>, "
	        "<mcptt-user-profile> or <service-configuration-info>",
	        root->name);
	return NULL;
}

static void read_document(struct documents *all, const char *path)
{
	struct problems *problems = all->configuration->problems;
	struct document document = { .all = all };
	struct part root = {
		.item = { .snapshot = all->configuration->snapshot, .problems = problems },
		.document = &document,
	};

	problems->file = path;
	root.item.node = xml_tree_read(path, &document.arena, problems);
	document.kind = root.item.node ? find_kind(root.item.node, problems) : NULL;
	if (document.kind) {
		root.term = &document.kind->root;
		root.term->read(&root);
	}
	problems->out_of_memory |= document.arena.failed;
	index_free(&document.unknown);
	arena_free(&document.arena);
}

static void report_unreadable(struct documents *all, const char *path)
{
	struct problems *problems = all->configuration->problems;
	const char *cause = strerror(errno);

	problems->file = path;
	problem(problems, 0, "cannot read it: %s; make it readable, or move it away", cause);
}

/* Links may lead to a file twice, or round in a circle. */
static bool is_new(struct documents *all, const struct stat *status)
{
	char key[40];

	snprintf(key, sizeof(key), "%jx:%jx", (uintmax_t)status->st_dev, (uintmax_t)status->st_ino);
	return index_add(&all->visited, &all->arena, key, all, 1) == 0 && !all->arena.failed;
}

static bool is_xml(const char *path)
{
	return str_equal_nocase(strrchr(path, '.'), ".xml");
}

static int is_visible(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

static int by_bytes(const struct dirent **a, const struct dirent **b)
{
	return strcmp((*a)->d_name, (*b)->d_name);
}

static size_t read_path(struct documents *all, const char *path);

static size_t read_folder(struct documents *all, const char *folder)
{
	const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
	struct dirent **entries;
	int count = scandir(folder, &entries, is_visible, by_bytes);
	size_t found = 0;

	if (count < 0) {
		report_unreadable(all, folder);
		return 0;
	}
	for (int i = 0; i < count; i++) {
		const char *path = arena_printf(&all->configuration->problems->arena, "%s%s%s",
		                                folder, slash, entries[i]->d_name);

		all->arena.failed |= !path;
		if (path)
			found += read_path(all, path);
		free(entries[i]);
	}
	free(entries);
	return found;
}

/* Returns how many files it found; what was visited before counts as one. */
static size_t read_path(struct documents *all, const char *path)
{
	struct stat status;

	if (stat(path, &status) != 0) {
		if (errno != ENOENT || is_xml(path))
			report_unreadable(all, path);
		return 0;
	}
	if (!S_ISDIR(status.st_mode) && !(S_ISREG(status.st_mode) && is_xml(path)))
		return 0;
	if (!is_new(all, &status))
		return 1;
	if (S_ISDIR(status.st_mode))
		return read_folder(all, path);
	read_document(all, path);
	return 1;
}

void documents_rule(const struct item *item)
{
	struct documents_record *record = item->record;

	record->line = xml_line(item->node, "path");
	if (!record->path)
		return;

	DIR *folder = opendir(record->path);
	if (folder) {
		closedir(folder);
	} else {
		report_bad_path(item, "path", record->path);
		record->path = NULL;
	}
}

void documents_read(const struct item *configuration)
{
	const struct snapshot *snapshot = configuration->snapshot;
	struct problems *problems = configuration->problems;
	struct documents all = { .configuration = configuration };
	const char *file = problems->file;

	for (size_t i = 0; i < snapshot->folder_count; i++) {
		const struct documents_record *folder = &snapshot->folders[i];
		bool is_empty = folder->path && read_path(&all, folder->path) == 0;

		problems->file = file;
		if (is_empty)
			warning(problems, folder->line,
			        "<documents> path: \"%s\" holds no *.xml file", folder->path);
	}
	users_merge(&all);
	problems->out_of_memory |= all.arena.failed;
	index_free(&all.visited);
	index_free(&all.unenforced);
	index_free(&all.profiles);
	arena_free(&all.arena);
}
