/*
 * The addresses that lead back to this process. A peer that names one in SDP could make packets
 * circle for ever, or pass its own bytes to the SIP port as if they came from a trusted host.
 */
#pragma once

#include "mcptt/media/media.h"

struct own_ports;

int own_ports_new(struct own_ports **out, const struct media_settings *settings);
void own_ports_free(struct own_ports *own);
bool own_ports_include(const struct own_ports *own, const struct address *address);
/*
 * Where to send to a media port that we have advertised, which is also where its packets then come
 * from. "None" for any other address.
 */
struct address own_ports_locate(const struct own_ports *own, const struct address *advertised);
