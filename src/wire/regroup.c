#include "mcptt/wire/regroup.h"

#include <errno.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "xml.h"

static const char *const actions[] = {
	[REGROUP_CREATE] = "create",
	[REGROUP_REMOVE] = "remove",
};

static int refuse(const char **why, const char *cause)
{
	*why = cause;
	return -EBADMSG;
}

/* NULL if the element is absent or empty. */
static int read_uri(const char **out, struct arena *arena, const struct xml_node *element,
                    const char **why)
{
	struct uri uri;

	if (xml_is_encrypted(element)) {
		*why = "mcptt-regroup holds an encrypted value";
		return -ENOKEY;
	}

	int err = xml_keep_value(out, arena, xml_inner_text(element));
	if (err == -EBADMSG || (!err && *out && !uri_parse(&uri, *out)))
		return refuse(why,
		              "mcptt-regroup holds an ID that is not a SIP or tel URI of at most "
		              "255 bytes");
	return err;
}

/* Some senders have mcpttURI in place of the schema's name for an entry. */
static int read_list(struct resource_list *out, struct arena *arena, const struct xml_node *list,
                     const char *entry_name, const char **why)
{
	if (!list)
		return 0;

	size_t count = xml_count_children(list, entry_name) + xml_count_children(list, "mcpttURI");
	if (count > RESOURCE_LIST_MAX_ENTRIES)
		return refuse(why, "mcptt-regroup has a list of more than 1000 entries");
	out->uris = arena_alloc(arena, count * sizeof(*out->uris));

	int err = out->uris ? 0 : -ENOMEM;
	for (const struct xml_node *child = list->children; child && !err; child = child->next) {
		const char *uri = NULL;

		if (xml_is(child, entry_name) || xml_is(child, "mcpttURI"))
			err = read_uri(&uri, arena, child, why);
		if (uri)
			out->uris[out->count++] = uri;
	}
	return err;
}

static int read_action(struct regroup *out, struct arena *arena, const struct xml_node *element,
                       const char **why)
{
	const char *action = NULL;

	if (xml_keep_value(&action, arena, xml_inner_text(element)) == -ENOMEM)
		return -ENOMEM;
	for (size_t i = 0; i < COUNT_OF(actions); i++) {
		if (str_equal_nocase(action, actions[i])) {
			out->action = (enum regroup_action)i;
			return 0;
		}
	}
	return refuse(why, "mcptt-regroup regroup-action is neither create nor remove");
}

/* TS 24.379 F.7.2. Some senders leave out the elements that only enclose others. */
static int read_document(struct regroup *out, struct arena *arena, const struct xml_node *root,
                         const char **why)
{
	if (!xml_is(root, "mcpttregroup") && !xml_is(root, "mcpttregroupinfo"))
		return refuse(why, "mcptt-regroup root element is not mcpttregroup");

	const struct xml_node *params = xml_child_or_self(root, "mcpttregroup-Params");
	const struct xml_node *preconfigured =
		xml_child(xml_child_or_self(params, "preconfig-group-id"), "preconfigured-group");

	int err = read_action(out, arena, xml_child(params, "regroup-action"), why);
	if (!err)
		err = read_uri(&out->id, arena, xml_child(params, "mcptt-regroup-uri"), why);
	if (!err && !out->id)
		err = refuse(why, "mcptt-regroup has no mcptt-regroup-uri");
	if (!err)
		err = read_uri(&out->preconfigured_group, arena, preconfigured, why);
	if (!err)
		err = read_list(&out->groups, arena, xml_child(params, "groups-for-regroup"),
		                "group", why);
	if (!err)
		err = read_list(&out->users, arena, xml_child(params, "users-for-regroup"), "user",
		                why);
	return err;
}

int regroup_parse(struct regroup *out, struct arena *arena, const char *bytes, size_t length,
                  const char **why)
{
	struct regroup regroup = { 0 };
	struct arena tree = { 0 };
	const struct xml_node *root = NULL;

	int err = xml_parse(&root, &tree, bytes, length, why);
	if (!err)
		err = read_document(&regroup, arena, root, why);
	if (!err)
		*out = regroup;
	arena_free(&tree);
	return err;
}

static void print_list(struct text *out, const char *name, const char *entry_name,
                       const struct resource_list *list)
{
	if (list->count == 0)
		return;
	text_printf(out, "<%s>\r\n", name);
	for (size_t i = 0; i < list->count; i++)
		xml_print_element(out, entry_name, list->uris[i]);
	text_printf(out, "</%s>\r\n", name);
}

void regroup_print(struct text *out, const struct regroup *regroup)
{
	text_add(out,
	         XML_DECLARATION "<mcpttregroup xmlns=\"urn:3gpp:ns:preconfiguredRegroup:1.0\">\r\n"
	                         "<mcpttregroup-Params>\r\n<preconfig-group-id>\r\n");
	xml_print_element(out, "preconfigured-group", regroup->preconfigured_group);
	text_add(out, "</preconfig-group-id>\r\n<mcptt-regroup-uri>\r\n");
	xml_print_element(out, "mcptt-regroup-uri", regroup->id);
	text_add(out, "</mcptt-regroup-uri>\r\n");
	print_list(out, "groups-for-regroup", "group", &regroup->groups);
	print_list(out, "users-for-regroup", "user", &regroup->users);
	xml_print_element(out, "regroup-action", actions[regroup->action]);
	text_add(out, "</mcpttregroup-Params>\r\n</mcpttregroup>");
}
