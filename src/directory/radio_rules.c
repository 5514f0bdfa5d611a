/* Rules about the IWF and its radios. */
#include <errno.h>
#include <sys/stat.h>

#include "attribute.h"
#include "rules.h"

void radio_rule(const struct item *item)
{
	const struct iwf_config *iwf = &item->snapshot->directory.iwf;
	struct user *radio = item->record;

	user_rule(item);
	radio->radio = true;
	radio->max_clients = 1;
	if (!xml_attribute(item->node, "vox-threshold"))
		radio->push_to_talk.vox_threshold = iwf->vox_threshold;
	if (!xml_attribute(item->node, "vox-hang-time"))
		radio->push_to_talk.vox_hang_time = iwf->vox_hang_time;
	if (radio->secure && !xml_attribute(item->node->parent, "keys"))
		problem(item->problems, xml_line(item->node, "secure"),
		        "<radio> is secure, but <iwf> has no keys; give it the folder that "
		        "mcptt-kms "
		        "made");
}

/* What is in it is read when it is first needed, since that takes long. */
static void check_keys(const struct item *item, const char *folder)
{
	struct stat status;

	if (!HAVE_KEYS) {
		problem(item->problems, xml_line(item->node, "keys"),
		        "<iwf> keys: this server was built without MIKEY-SAKKE and SRTP; build it "
		        "with "
		        "the meson option keys, or remove the attribute");
	} else if (stat(folder, &status) != 0) {
		if (errno != EACCES) /* whoever runs --check is often not the server's user */
			report_bad_path(item, "keys", folder);
	} else if (!S_ISDIR(status.st_mode)) {
		errno = ENOTDIR;
		report_bad_path(item, "keys", folder);
	}
}

/* For its radios the IWF has the participating procedures, and is addressed as they are. */
static void take_participating_role(const struct item *item)
{
	struct directory *directory = &item->snapshot->directory;
	struct arena *arena = &item->snapshot->arena;
	struct string_list psis = { 0 };

	for (size_t i = 0; i < directory->participating.psis.count; i++)
		string_list_add(&psis, arena, directory->participating.psis.items[i]);
	if (!directory->participating.enabled)
		attributes_default(item, "participating", item->snapshot);
	if (directory->iwf.psi)
		string_list_add(&psis, arena, directory->iwf.psi);
	else if (directory->domain)
		string_list_add(&psis, arena, arena_printf(arena, "sip:iwf@%s", directory->domain));
	directory->participating.psis = psis;
}

void iwf_rule(const struct item *item)
{
	struct iwf_config *iwf = &item->snapshot->directory.iwf;

	iwf->enabled = item->node->parent != NULL; /* else it stands in for an absent one */
	if (!iwf->enabled)
		return;
	if (!HAVE_SPEECH)
		problem(item->problems, item->node->line,
		        "<iwf>: this server was built without codecs; build it with the meson "
		        "option "
		        "speech, or remove the element");
	if (iwf->keys)
		check_keys(item, iwf->keys);
	take_participating_role(item);
}

void affiliate_radios(struct snapshot *snapshot)
{
	for (size_t i = 0; i < snapshot->radio_count; i++) {
		struct user_record *radio = &snapshot->radios[i];

		radio->affiliates_to_all = radio->user.implicit_affiliations.count == 0;
	}
	for (size_t i = 0; snapshot->radio_count > 0 && i < snapshot->directory.group_count; i++) {
		const struct group *group = directory_group_at(&snapshot->directory, i);

		for (size_t j = 0; j < group->member_count; j++) {
			struct user_record *record = (struct user_record *)directory_user(
				&snapshot->directory, group->members[j].id);

			if (record && record->affiliates_to_all)
				string_list_add(&record->user.implicit_affiliations,
				                &snapshot->arena, group->id);
		}
	}
}
