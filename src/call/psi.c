#include "psi.h"

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"

static bool is_our_address(const struct directory *directory, const char *host)
{
	struct address address;

	if (!address_parse(&address, host, 0))
		return false;
	for (size_t i = 0; i < directory->sip.listener_count; i++) {
		const struct listen_config *listener = &directory->sip.listeners[i];

		if (address_same_host(&address, &listener->address) ||
		    address_same_host(&address, &listener->advertise))
			return true;
	}
	return false;
}

bool psi_is_among(const struct directory *directory, const struct string_list *psis,
                  const char *target)
{
	struct uri wanted;
	struct uri psi;

	if (!uri_parse(&wanted, target))
		return false;
	for (size_t i = 0; i < psis->count; i++) {
		if (uri_parse(&psi, psis->items[i]) && str_equal(psi.user, wanted.user) &&
		    (str_equal(psi.host, wanted.host) || is_our_address(directory, wanted.host)))
			return true;
	}
	return false;
}

bool psi_is_our_host(const struct directory *directory, const char *host)
{
	return str_equal(host, directory->domain) || is_our_address(directory, host);
}

bool psi_names_server(const struct directory *directory, const char *target)
{
	struct uri uri;

	return uri_parse(&uri, target) && !uri.user[0] && psi_is_our_host(directory, uri.host);
}
