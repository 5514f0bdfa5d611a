#include "accounts.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "digest.h"
#include "mcptt/base/table.h"
#include "mcptt/wire/uri.h"

struct account {
	const struct user *user; /* NULL if several have this user part */
	UT_hash_handle hh;
	char user_part[];
};

static struct account *find(const struct accounts *accounts, const char *user_part)
{
	struct account *account;

	HASH_FIND_STR(accounts->by_user_part, user_part, account);
	return account;
}

static int add(struct accounts *accounts, const struct user *user, const char *identity)
{
	struct uri uri;

	if (!uri_parse(&uri, identity))
		return -EINVAL;

	struct account *account = find(accounts, uri.user);
	if (account) {
		if (account->user != user)
			account->user = NULL;
		return 0;
	}

	size_t length = strlen(uri.user);
	account = calloc(1, sizeof(*account) + length + 1);
	if (!account)
		return -ENOMEM;
	account->user = user;
	memcpy(account->user_part, uri.user, length + 1);
	HASH_ADD_KEYPTR(hh, accounts->by_user_part, account->user_part, length, account);
	if (table_added(account->hh))
		return 0;
	free(account);
	return -ENOMEM;
}

int accounts_init(struct accounts *accounts, const struct directory *directory)
{
	int err = 0;

	*accounts = (struct accounts){ .directory = directory };
	for (size_t i = 0; !err && i < directory->user_count; i++) {
		const struct user *user = directory_user_at(directory, i);

		if (!digest_has_secret(user))
			continue;
		err = add(accounts, user, user->public_id);
		if (!err)
			err = add(accounts, user, user->id);
	}
	return err;
}

void accounts_free(struct accounts *accounts)
{
	struct account *account = accounts->by_user_part;

	HASH_CLEAR(hh, accounts->by_user_part);
	while (account) {
		struct account *next = account->hh.next;

		free(account);
		account = next;
	}
}

static const struct user *find_by_identity(const struct accounts *accounts, const char *identity)
{
	const struct user *user = directory_user_by_public_id(accounts->directory, identity);

	if (!digest_has_secret(user))
		user = directory_user(accounts->directory, identity);
	return digest_has_secret(user) ? user : NULL;
}

/* Exactly: each other spelling, such as an escaped one, would give a guesser new tries. */
static bool has_user_part(const char *identity, const char *username, size_t length)
{
	struct uri uri;

	return uri_parse(&uri, identity) && strlen(uri.user) == length &&
	       memcmp(uri.user, username, length) == 0;
}

const struct user *accounts_find(const struct accounts *accounts, const char *username,
                                 const char *hint)
{
	size_t length = strcspn(username, "@");
	char identity[URI_MAX + 2]; /* what is cut to fit is too long for a URI */
	const struct user *user;

	if (username[length]) {
		snprintf(identity, sizeof(identity), "sip:%s", username);
		user = find_by_identity(accounts, identity);
	} else {
		const struct account *account = find(accounts, username);

		user = account && account->user ? account->user : find_by_identity(accounts, hint);
	}
	return user && (has_user_part(user->public_id, username, length) ||
	                has_user_part(user->id, username, length))
	               ? user
	               : NULL;
}
