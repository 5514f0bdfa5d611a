/* The bodies of a message in a record. */
#pragma once

#include "mcptt/call/records.h"

void record_bodies(struct record *record, struct message *message);
