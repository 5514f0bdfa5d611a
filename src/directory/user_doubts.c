/* Warnings about a user's lists, where they load but hardly mean what their author did. */
#include "document.h"

static bool has_owner(const struct directory *directory, const char *group_id)
{
	struct uri uri;

	return directory_group(directory, group_id) ||
	       (uri_parse(&uri, group_id) && directory_peer(directory, uri.host));
}

void doubt_implicit_affiliations(const struct item *item, const struct user *user, unsigned line)
{
	const struct directory *directory = &item->snapshot->directory;

	for (size_t i = 0;
	     directory->participating.enabled && i < user->implicit_affiliations.count; i++) {
		const char *id = user->implicit_affiliations.items[i];

		if (id && !has_owner(directory, id))
			warning(item->problems, line,
			        "the implicit affiliation to " QUOTED
			        " will fail: it is no group here, and no <peer> has its domain",
			        id);
		else if (id && user->affiliable_groups.count &&
		         !uri_list_has(&user->affiliable_groups, id))
			warning(item->problems, line,
			        "the implicit affiliation to " QUOTED
			        " holds, though <MCPTTGroupInfo> does not list that group",
			        id);
	}
}

/* TS 24.379 11.1.1.3.1.1 applies a list only if it has entries. */
void doubt_empty_lists(const struct item *item, const struct user *user,
                       const struct profile *profile)
{
	if (profile->callees_line && !user->private_call_list.count &&
	    user_may(user, ALLOW_PRIVATE_CALL) && !user_may(user, ALLOW_PRIVATE_CALL_TO_ANY_USER))
		warning(item->problems, profile->callees_line,
		        "<PrivateCallList> is empty, so the user may call anybody; for nobody, set "
		        "<allow-private-call> to false");
	if (profile->callers_line && !user->incoming_private_call_list.count &&
	    user_may(user, ALLOW_PRIVATE_CALL_PARTICIPATION) &&
	    !user_may(user, ALLOW_TO_RECEIVE_PRIVATE_CALL_FROM_ANY_USER))
		warning(item->problems, profile->callers_line,
		        "<IncomingPrivateCallList> is empty, so anybody may call the user; for "
		        "nobody, set <allow-private-call-participation> to false");
	if (profile->groups_line && !user->affiliable_groups.count)
		warning(item->problems, profile->groups_line,
		        "<MCPTTGroupInfo> is empty, so the user may affiliate to any group of "
		        "which "
		        "it is a member");
}
