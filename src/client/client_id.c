#include "client_id.h"

#include <errno.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* A UUID of version 8 (RFC 9562 5.8). */
static const char *uuid_of(struct arena *arena, const char *name)
{
	uint8_t hash[16];
	char hex[2 * sizeof(hash) + 1];

	if (!name)
		return NULL;
	crypto_generichash(hash, sizeof(hash), (const uint8_t *)name, strlen(name), NULL, 0);
	hash[6] = (hash[6] & 0x0f) | 0x80;
	hash[8] = (hash[8] & 0x3f) | 0x80;
	sodium_bin2hex(hex, sizeof(hex), hash, sizeof(hash));
	return arena_printf(arena, "urn:uuid:%.8s-%.4s-%.4s-%.4s-%s", hex, hex + 8, hex + 12,
	                    hex + 16, hex + 20);
}

const char *client_id_of(struct arena *arena, const char *user)
{
	char host[256] = "";

	gethostname(host, sizeof(host) - 1);
	return uuid_of(arena, arena_printf(arena, "%s %s", user, host));
}

/* A name in the abstract namespace needs no file, and is free again however its process ends. */
static bool is_taken(int claim, const char *id, const struct address *server)
{
	struct sockaddr_un name = { .sun_family = AF_UNIX };

	snprintf(name.sun_path + 1, sizeof(name.sun_path) - 1, "%s %s", id,
	         address_text(server).text);
	return bind(claim, (const struct sockaddr *)&name, sizeof(name)) != 0 &&
	       errno == EADDRINUSE;
}

const char *client_id_claim(struct arena *arena, const char *user, const struct address *server,
                            int *claim)
{
	const char *id = client_id_of(arena, user);

	*claim = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	while (id && *claim >= 0 && is_taken(*claim, id, server))
		id = uuid_of(arena, id);
	return id;
}
