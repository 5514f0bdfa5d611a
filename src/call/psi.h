/* Whether a Request-URI names this server. */
#pragma once

#include <stdbool.h>

#include "mcptt/directory/directory.h"

/* Test tools write our address where the PSI has a domain: sip:participating@127.0.0.1:5060. */
bool psi_is_among(const struct directory *directory, const struct string_list *psis,
                  const char *target);
/* Our domain, or the address of a listener. */
bool psi_is_our_host(const struct directory *directory, const char *host);
/* Our domain or address, with no user part. */
bool psi_names_server(const struct directory *directory, const char *target);
