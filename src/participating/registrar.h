/* REGISTER: from a client (RFC 3261 10.3), or from a core on its behalf (TS 24.379 7.3.2). */
#pragma once

#include "served_user.h"

void registrar_take(struct served_user *user, struct leg *leg, const struct message *request);
