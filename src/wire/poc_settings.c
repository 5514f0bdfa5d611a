#include "mcptt/wire/poc_settings.h"

#include <errno.h>

#include "mcptt/base/str.h"
#include "xml.h"

static const char *const answer_modes[] = {
	[ANSWER_SETTING_AUTOMATIC] = "automatic",
	[ANSWER_SETTING_MANUAL] = "manual",
};

static int refuse(const char **why, const char *cause)
{
	*why = cause;
	return -EBADMSG;
}

static int read_entity(struct poc_entity *out, struct arena *arena, const struct xml_node *entity,
                       const char **why)
{
	const struct xml_node *element = xml_child(xml_child(entity, "am-settings"), "answer-mode");
	const char *mode = NULL;
	int err = xml_keep_value(&out->id, arena, xml_attribute_value(entity, "id"));

	if (!err)
		err = xml_keep_value(&mode, arena, xml_text(element));
	if (err == -EBADMSG)
		return refuse(why, "poc-settings holds a value of more than 255 bytes");
	if (err || !mode)
		return err;
	for (size_t i = ANSWER_SETTING_AUTOMATIC; i < COUNT_OF(answer_modes); i++) {
		if (str_equal_nocase(mode, answer_modes[i])) {
			out->answer_mode = (enum answer_setting)i;
			return 0;
		}
	}
	return refuse(why, "poc-settings answer-mode is neither automatic nor manual");
}

static int read_document(struct poc_settings *out, struct arena *arena, const struct xml_node *root,
                         const char **why)
{
	if (!xml_is(root, "poc-settings"))
		return refuse(why, "poc-settings root element is not poc-settings");
	out->entities =
		arena_alloc(arena, xml_count_children(root, "entity") * sizeof(*out->entities));

	int err = out->entities ? 0 : -ENOMEM;
	for (const struct xml_node *child = root->children; child && !err; child = child->next) {
		if (xml_is(child, "entity"))
			err = read_entity(&out->entities[out->count++], arena, child, why);
	}
	return err;
}

int poc_settings_parse(struct poc_settings *out, struct arena *arena, const char *bytes,
                       size_t length, const char **why)
{
	struct poc_settings settings = { 0 };
	struct arena tree = { 0 };
	const struct xml_node *root = NULL;

	int err = xml_parse(&root, &tree, bytes, length, why);
	if (!err)
		err = read_document(&settings, arena, root, why);
	if (!err)
		*out = settings;
	arena_free(&tree);
	return err;
}

void poc_settings_print(struct text *out, const struct poc_settings *settings)
{
	text_add(out, XML_DECLARATION
	         "<poc-settings xmlns=\"urn:oma:params:xml:ns:poc:poc-settings\">\r\n");
	for (size_t i = 0; i < settings->count; i++) {
		const struct poc_entity *entity = &settings->entities[i];

		text_add(out, "<entity");
		xml_print_attribute(out, "id", entity->id);
		text_add(out, ">\r\n");
		if (entity->answer_mode)
			text_printf(out,
			            "<am-settings><answer-mode>%s</answer-mode></am-settings>\r\n",
			            answer_modes[entity->answer_mode]);
		text_add(out, "</entity>\r\n");
	}
	text_add(out, "</poc-settings>");
}
